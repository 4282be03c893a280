/* Eigenvalues on a cut grid. */
#include "base/vector.h"
#include "methods/cut/cut_layout.h"
#include "methods/cut/gram_grids.h"
#include "methods/cut/gram_problem.h"
#include "methods/line_search.h"
#include "model/smooth.h"
#include "values/solution.h"

#define POINTS_TO_A_HALF_WAVE 4.0 /* along each axis of the first grid */

typedef struct {
    line_search lines;
    double spacing; /* of the first grid */
    bool cuts_jumps;
    wall_check walls;

    /* For the present grid. */
    smooth_model smooth;
    request request;
    second_order equation;
    gram_problem problem;
    solution holder; /* of the problem's field */
} gram_search;

static bool accepts(const mode_request *q, refusal *why)
{
    line_search trial;
    const bool accepted = line_search_read(q, &trial, why);
    model_free(&trial.steady);
    return accepted;
}

static bool start(const mode_request *q, void *context, bool *is_fixed)
{
    gram_search *s = context;
    REQUIRE(line_search_read(q, &s->lines, &(refusal){.span = {0}}));
    const request *r = &s->lines.request;
    const double dimension = (double)r->model->dimension;
    s->lines.traits =
        (convergence_traits){.order = GRAM_ORDER, .work_power = dimension, .wavers = true};
    s->spacing = scheme_number(r->space, FC_SPACING);
    *is_fixed = !isnan(s->spacing);
    if (*is_fixed)
        return true;
    const double modes = (double)q->count + pow(half_waves_at_target(q), dimension) / dimension;
    double for_modes = 0;
    REQUIRE(gram_first_spacing(r, &s->spacing) &&
            cut_spacing_for(r, modes * pow(POINTS_TO_A_HALF_WAVE, dimension), &for_modes));
    s->spacing = fmin(s->spacing, for_modes);
    return gram_allow_for_jumps(r, s->spacing, &s->lines.traits, &s->cuts_jumps);
}

static void close_operator(gram_search *s)
{
    line_search_close(&s->lines);
    gram_problem_free(&s->problem);
    smooth_model_free(&s->smooth);
    solutions_empty(&s->holder);
    s->problem = (gram_problem){.grid = NULL};
    s->smooth = (smooth_model){.in_flux = false};
}

static double present_spacing(const gram_search *s)
{
    return s->spacing / s->lines.at.fineness;
}

static bool open_operator(const mode_request *q, void *context, resolvent **out, solution *facts)
{
    gram_search *s = context;
    request *r = &s->request;
    close_operator(s);
    *r = q->request;
    r->model = &s->lines.steady;
    s->holder = (solution){.shape = &r->model->problem->domain->shape};
    REQUIRE(model_smooth(r->state, r->model, present_spacing(s), &s->smooth));
    r->model = s->smooth.model.smoothed ? &s->smooth.model : r->model;
    REQUIRE(second_order_read(r->state, r->model, &s->equation) &&
            gram_problem_init(&s->problem, r, &s->equation, &s->walls, present_spacing(s),
                              GRAM_IMPLICIT, &s->holder));
    (void)snprintf(facts->method, sizeof facts->method, "%s", s->holder.method);
    return line_search_open(&s->lines, &s->problem.cut.system, s->problem.cut.most_reaction > 0,
                            out);
}

static bool judge(const mode_request *q, void *context, const eigenpairs *found,
                  mode_verdict *verdict)
{
    gram_search *s = context;
    (void)q;
    REQUIRE(gram_sure_order(&s->lines.request, &s->walls, s->cuts_jumps, &s->holder,
                            &s->lines.at.sure_order));
    line_search_judge(&s->lines, found, verdict);
    return true;
}

static bool refine(const mode_request *q, void *context, const eigenpairs *found, bool *has_refined)
{
    (void)q;
    (void)found;
    *has_refined = line_search_advance(&((gram_search *)context)->lines);
    return true;
}

static bool keep(const mode_request *q, void *context, const double *column, solution *out)
{
    gram_search *s = context;
    cut_problem *cut = &s->problem.cut;
    grid_field *own = NULL;
    const solver_status status = grid_field_new(out->shape, present_spacing(s), 1, NULL, &own);
    out->field = (field *)own;
    REQUIRE(check_solver(q->request.state, status, q->request.span));
    own->degree = cut->field->degree;
    vector_combine(1, cut->system.points, 1, column, 0, own->snapshots[0]);
    return cut_problem_set_walls(cut, own->snapshots[0], 0);
}

static void release(void *context)
{
    gram_search *s = context;
    close_operator(s);
    model_free(&s->lines.steady);
    free(s->walls.probes.items);
}

const mode_finder gram_finder = {.scheme = &gram_scheme,
                                 .dimensions = 1U << 1 | 1U << 3,
                                 .accepts = accepts,
                                 .context_size = sizeof(gram_search),
                                 .start = start,
                                 .open = open_operator,
                                 .judge = judge,
                                 .refine = refine,
                                 .keep = keep,
                                 .release = release};
