/* Eigenvalues on a tensor grid. */
#include "base/vector.h"
#include "methods/box/box_layout.h"
#include "methods/box/box_pins.h"
#include "methods/line_search.h"
#include "values/solution.h"

#define HALF_WAVES_ACROSS 2.0 /* of the domain, that the usual first grid resolves */

typedef struct {
    line_search lines;
    box_layout layout;
    box_problem problem;
    solution holder, before; /* of the problem's field, and of the one on the grid before */
} box_search;

static bool accepts(const mode_request *q, refusal *why)
{
    line_search trial;
    const request *r = &trial.request;
    bool accepted = line_search_read(q, &trial, why) && legendre_accepts(r, why);
    if (accepted && !r->space && box_expected_order(r) < 1)
        accepted = REFUSE(why, model_equation_span(r->model),
                          "a coefficient jumps across a slanted or curved surface");
    if (accepted && r->space && r->space->maker == &fourier_scheme)
        accepted = all_axes_periodic(r->model, why) && box_fits_plainly(r->model, why);
    model_free(&trial.steady);
    return accepted;
}

static bool start(const mode_request *q, void *context, bool *is_fixed)
{
    box_search *s = context;
    REQUIRE(line_search_read(q, &s->lines, &(refusal){.span = {0}}));
    const request *r = &s->lines.request;
    const double dimension = (double)r->model->dimension;
    const bool is_fourier = r->space && r->space->maker == &fourier_scheme;
    s->layout = (box_layout){.name = is_fourier ? "fourier" : "legendre", .fourier = is_fourier};
    REQUIRE(box_layout_read(r, &s->layout));
    *is_fixed = s->layout.fixed;
    if (box_splits_elements(r, &s->layout))
        s->lines.traits =
            (convergence_traits){.order = SPLITTING_ORDER, .work_power = dimension / 2};
    else
        s->lines.traits = (convergence_traits){
            .order = SPECTRAL_ORDER, .work_power = dimension, .spectral = true};
    const double half_waves = hypot(pow((double)q->count, 1 / dimension), half_waves_at_target(q));
    s->lines.at.fineness = fmax(floor(half_waves / HALF_WAVES_ACROSS * 2) / 2, 1);
    return true;
}

/* The modes' errors may be the root of the values'. */
static bool lay_out(box_search *s)
{
    request rough = s->lines.request;
    rough.tolerance = s->before.field ? sqrt(rough.tolerance) : rough.tolerance;
    s->lines.at.before = s->before.field ? &s->before : NULL;
    if (s->layout.fixed)
        return true;
    return box_splits_elements(&rough, &s->layout)
               ? box_layout_adapt(&rough, &s->lines.at, &s->layout)
               : box_layout_grade(&rough, &s->lines.at, &s->layout);
}

static void set_weights(const tensor_grid *grid, double *weights)
{
    const tensor_view unknowns = {.grid = grid};
    for (size_t i = 0; i < view_size(&unknowns); i++) {
        size_t rest = i;
        for (const tensor_axis *a = grid->axes; a < grid->axes + grid->dimension;
             rest /= a++->count)
            weights[i] *= a->node_weights[a->first + rest % a->count];
    }
}

static void close_operator(box_search *s)
{
    line_search_close(&s->lines);
    box_problem_free(&s->problem);
    s->problem = (box_problem){.field = NULL};
    solutions_empty(&s->before);
    s->before = s->holder;
    s->holder.field = NULL;
}

static bool open_operator(const mode_request *q, void *context, resolvent **out, solution *facts)
{
    box_search *s = context;
    box_problem *p = &s->problem;
    request *r = &s->lines.request;
    r->warnings = q->request.warnings;
    close_operator(s);
    s->holder = (solution){.shape = &r->model->problem->domain->shape};
    REQUIRE(lay_out(s) && box_problem_read(p, r, true) &&
            box_problem_lay_out(p, &s->layout, &s->holder) && box_pins_init(p) &&
            box_problem_discretise(p));
    s->lines.at.last |= s->layout.finest;
    box_layout_describe(&s->layout, r->model->dimension, facts);
    REQUIRE(line_search_open(&s->lines, &p->system, p->most_reaction > 0, out));
    set_weights(&p->field->grid, s->lines.op.weights);
    return true;
}

static bool judge(const mode_request *q, void *context, const eigenpairs *found,
                  mode_verdict *verdict)
{
    (void)q;
    line_search_judge(&((box_search *)context)->lines, found, verdict);
    return true;
}

/* The elements are split for a random sum of the modes, which is rough wherever one of them is. */
static bool refine(const mode_request *q, void *context, const eigenpairs *found, bool *has_refined)
{
    box_search *s = context;
    double *sum = s->lines.op.load;
    (void)q;
    vector_clear(found->size, sum);
    for (size_t j = 0; j < found->count * found->parts; j++) {
        double factor = 0;
        vector_noise(j, 1, &factor);
        vector_combine(1, found->size, factor + copysign(1, factor), found->modes + j * found->size,
                       1, sum);
    }
    *has_refined = line_search_advance(&s->lines);
    return box_problem_store(&s->problem, 0, 0, sum);
}

static bool keep(const mode_request *q, void *context, const double *column, solution *out)
{
    box_problem *p = &((box_search *)context)->problem;
    const tensor_grid *grid = &p->field->grid;
    axis_layout axes[MAX_DIMENSION] = {{0}};
    for (size_t k = 0; k < grid->dimension; k++) {
        const tensor_axis *a = &grid->axes[k];
        axes[k] = (axis_layout){.elements = a->elements,
                                .points = a->points,
                                .edges = a->edges,
                                .periodic = a->periodic,
                                .fourier = a->fourier,
                                .held = {p->faces[k][0].dirichlet, p->faces[k][1].dirichlet}};
    }
    tensor_field *own = NULL;
    const solver_status status = tensor_field_new(grid->dimension, axes, 1, &own);
    out->field = (field *)own;
    REQUIRE(check_solver(q->request.state, status, q->request.span) &&
            box_problem_store(p, 0, 0, column));
    vector_combine(1, own->base.samples.count, 1, p->field->values, 0, own->values);
    return true;
}

static void release(void *context)
{
    box_search *s = context;
    close_operator(s);
    solutions_empty(&s->before);
    model_free(&s->lines.steady);
}

const mode_finder legendre_finder = {.scheme = &legendre_scheme,
                                     .dimensions = 1U << 3,
                                     .accepts = accepts,
                                     .context_size = sizeof(box_search),
                                     .start = start,
                                     .open = open_operator,
                                     .judge = judge,
                                     .refine = refine,
                                     .keep = keep,
                                     .release = release};

const mode_finder fourier_finder = {.scheme = &fourier_scheme,
                                    .accepts = accepts,
                                    .context_size = sizeof(box_search),
                                    .start = start,
                                    .open = open_operator,
                                    .judge = judge,
                                    .refine = refine,
                                    .keep = keep,
                                    .release = release};
