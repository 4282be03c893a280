/* Eigenvalues on an interval. Pieces are split until they resolve every mode. Then all are halved,
 * and the change in the values is their error. */
#include <float.h>

#include "base/vector.h"
#include "methods/chebyshev/chebyshev_scheme.h"
#include "methods/finder.h"
#include "methods/interval/run.h"
#include "model/probe.h"
#include "space/interval/resolvent.h"

/* At Gauss's nodes a value is far more exact than its mode, which is at first resolved only to this
 * power of the tolerance. */
#define MODE_POWER 0.6
#define TIGHTENING 0.03 /* of that goal, for each halving that falls short */
#define LEAST_GOAL 1e-13
#define HALF_WAVES_ACROSS 2.0 /* of each first piece */

typedef struct {
    interval_problem problem;
    interval_grid grid;
    piece_resolvent op;
    double goal, roughness;
    bool was_halved;
} piece_search;

static bool accepts(const mode_request *q, refusal *why)
{
    const problem *p = q->request.model->problem;
    return (p->dimension == 1 && p->domain->shape.kind == SHAPE_BOX) ||
           REFUSE(why, p->span, "it is not a problem on one interval");
}

/* An added component has no partner, so it cannot be multiplied by i. */
static bool check_mass(const request *r, const interval_system *system)
{
    const pointwise_function *f = &system->equations;
    for (const derivative_id *id = f->inputs; id < f->inputs + f->input_count; id++)
        if (id->time > 0 && r->model->problem->is_complex &&
            !system->components[id->component].is_wanted)
            return FAIL(r->state, model_equation_span(r->model),
                        "in a complex problem the eigenvalue cannot multiply this derivative; make "
                        "the flux an unknown");
    return true;
}

/* A condition u' = c u, with c outward, can hold a mode of width 1 / c at its end. Pieces that did
 * not resolve it would show no sign of it. */
static bool grade_for_end_mode(const request *r, const linear_form *condition, const probe *end,
                               interval_problem *p)
{
    const double widths_to_a_piece = 4, growth = 4, length = p->form.high - p->form.low;
    const double outward = end->normal[0];
    formula_pool *pool = &r->state->formulas;
    for (size_t k = 0; k < form_field_count(&p->form); k++) {
        double of_value = 0, of_slope = 0;
        REQUIRE(probe_value(end, form_coefficient(pool, condition, k, 0, 0), &of_value) &&
                probe_value(end, form_coefficient(pool, condition, k, 0, 1), &of_slope));
        double width = -outward * widths_to_a_piece * of_slope / of_value;
        while (width > 0 && width < length / growth) {
            const double at = end->at[0] - outward * width;
            REQUIRE(check_solver(r->state, breaks_add(&p->breaks, at), r->span));
            width *= growth;
        }
    }
    return true;
}

static bool grade_for_end_modes(const request *r, interval_problem *p)
{
    const probe low = {.state = r->state, .at = {p->form.low}, .normal = {-1}};
    const probe high = {.state = r->state, .at = {p->form.high}, .normal = {1}};
    for (size_t i = 0; i < r->model->problem->line_count; i++) {
        const linear_form *form = &r->model->forms[i];
        if (is_boundary_line(form->line))
            REQUIRE(grade_for_end_mode(r, form, &low, p) && grade_for_end_mode(r, form, &high, p));
    }
    return check_solver(r->state, breaks_tidy(&p->breaks, p->form.low, p->form.high), r->span);
}

static bool start(const mode_request *q, void *context, bool *is_fixed)
{
    piece_search *s = context;
    const request *r = &q->request;
    interval_problem *p = &s->problem;
    REQUIRE(interval_prepare(r, FOR_PIECES, p, &(strategy){.grid = GRID_ADAPTS}) &&
            check_mass(r, &p->compiled.system));
    *is_fixed = p->points > 0;
    REQUIRE(*is_fixed || grade_for_end_modes(r, p));
    s->goal = pow(fmin(r->tolerance, 1e-4), MODE_POWER);
    const double half_waves = (double)q->count + half_waves_at_target(q);
    const double widest = (p->form.high - p->form.low) * HALF_WAVES_ACROSS / half_waves;
    const grid_request how = {.system = &p->compiled.system,
                              .start = &(start_formulas){{{NULL}}},
                              .tolerance = r->tolerance,
                              .resolution = 1,
                              .widest = *is_fixed ? 0 : fmin(widest, p->widest)};
    if (!grid_open(r, p, &how, &s->grid))
        return s->grid.is_too_large &&
               FAIL(r->state, r->span, "count = %zu needs more pieces than there is room for",
                    q->count);
    return true;
}

static bool open_operator(const mode_request *q, void *context, resolvent **out, solution *facts)
{
    piece_search *s = context;
    const request *r = &q->request;
    message name;
    grid_describe(&s->grid, &name);
    (void)snprintf(facts->method, sizeof facts->method, "%.100s", name.text);
    free(s->op.zeros);
    *out = &s->op.base;
    return check_solver(r->state,
                        piece_resolvent_init(&s->op, s->grid.pieces, cimag(q->target) != 0),
                        r->span) &&
           check_defined(r, &s->problem, &s->grid, 0, s->op.zeros, "");
}

/* Judges the pieces by each part of one mode in a block, and may split them. */
static solver_status regrid_for(piece_search *s, regrid_goal goal, size_t parts, size_t k,
                                state_block *modes, bool *changed)
{
    piece_operator *pieces = s->grid.pieces;
    const interval_system *system = pieces->system;
    double sizes[MOST_COMPONENTS], typical[MOST_COMPONENTS];
    piece_sizes(pieces, parts, modes->values + k * parts * pieces->base.size, sizes);
    for (size_t i = 0; i < system->size; i++)
        typical[i] = is_wanted_field(&system->components[i]) ? s->op.typical[i] : 0;
    raise_mode_sizes(system->size, typical, sizes);
    s->roughness = 0;
    for (size_t part = 0; part < parts; part++) {
        const regrid_request how = {.goal = goal,
                                    .tolerance = s->goal,
                                    .judged =
                                        modes->values + (k * parts + part) * pieces->base.size,
                                    .carried = modes};
        bool own = false;
        for (size_t i = 0; i < system->size; i++)
            pieces->scales.of[i] = fmax(sizes[i], DBL_MIN);
        TRY(pieces->base.regrid(&pieces->base, &how, &own));
        s->roughness = fmax(s->roughness, pieces->base.roughness);
        *changed |= own;
        if (goal == REGRID_ALL)
            break;
    }
    return SOLVER_OK;
}

static bool judge(const mode_request *q, void *context, const eigenpairs *found,
                  mode_verdict *verdict)
{
    piece_search *s = context;
    state_block modes = {found->count * found->parts, found->modes};
    for (size_t k = 0; k < found->count; k++) {
        REQUIRE(check_solver(q->request.state,
                             regrid_for(s, REGRID_NOTHING, found->parts, k, &modes, &(bool){false}),
                             q->request.span));
        verdict->mode_errors[k] = s->roughness;
    }
    const double roughest = vector_largest(found->count, verdict->mode_errors);
    verdict->error = s->was_halved ? verdict->unsettled : fmax(verdict->unsettled, roughest);
    return true;
}

static solver_status split_pieces(piece_search *s, const eigenpairs *found, state_block *modes,
                                  bool *has_refined)
{
    TRY(state_block_new(at_least_one(found->count) * found->parts, found->size, modes));
    vector_combine(1, found->count * found->parts * found->size, 1, found->modes, 0, modes->values);
    s->goal = s->was_halved ? fmax(TIGHTENING * s->goal, LEAST_GOAL) : s->goal;
    for (size_t k = 0; k < found->count; k++)
        TRY(regrid_for(s, REGRID_IF_NEEDED, found->parts, k, modes, has_refined));
    s->was_halved = !*has_refined;
    return *has_refined ? SOLVER_OK
                        : regrid_for(s, REGRID_ALL, found->parts, 0, modes, has_refined);
}

static bool refine(const mode_request *q, void *context, const eigenpairs *found, bool *has_refined)
{
    piece_search *s = context;
    const request *r = &q->request;
    const double most_growth = 4;
    if (!pieces_fit(s->grid.pieces, most_growth * (double)s->grid.pieces->count))
        return true;
    state_block modes = {.values = NULL};
    const solver_status status = split_pieces(s, found, &modes, has_refined);
    free(modes.values);
    return check_solver(r->state, status, r->span);
}

static bool keep(const mode_request *q, void *context, const double *column, solution *out)
{
    const piece_search *s = context;
    const request *r = &q->request;
    profile answer = {.count = 0};
    const bool kept =
        check_solver(r->state, grid_profile(&s->problem, &s->grid, column, &answer), r->span) &&
        keep_profiles(r, &s->problem, &answer, out);
    profile_free(&answer);
    return kept;
}

static void release(void *context)
{
    piece_search *s = context;
    free(s->op.zeros);
    grid_close(&s->grid);
    interval_release(&s->problem);
}

const mode_finder piece_finder = {.scheme = &chebyshev_scheme,
                                  .dimensions = 1U << 1,
                                  .accepts = accepts,
                                  .context_size = sizeof(piece_search),
                                  .start = start,
                                  .open = open_operator,
                                  .judge = judge,
                                  .refine = refine,
                                  .keep = keep,
                                  .release = release};
