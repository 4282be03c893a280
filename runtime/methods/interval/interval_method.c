/* Any system on an interval: space = chebyshev on pieces, or space = fourier if it is periodic. The
 * second takes periodic rectangles too. */
#include "methods/box/box_scheme.h"
#include "methods/chebyshev/chebyshev_scheme.h"
#include "methods/interval/guess.h"
#include "methods/interval/run.h"
#include "methods/poles.h"
#include "methods/scheme.h"
#include "model/features.h"
#include "space/chebyshev/series_field.h"

#define FIRST_PIECES 4.0
#define MOVING_FEATURES 8.0 /* to a piece, at the most, so that none falls between its nodes */

/* These only rank the two methods among the others. */
#define MODE_COST 1e-9
#define PIECE_COST 2e-9
#define SECOND_OPINION_COST 1.0 /* low enough to be tried when the first method stalls */
#define FALLBACK_COST 1e3
#define PLANE_FALLBACK_COST 500.0 /* after the methods for linear problems, but before elements */

static bool has_arguments(const scheme *s)
{
    for (size_t i = 0; s && i < MAX_PARAMETERS; i++)
        if (s->arguments[i].kind != VALUE_NOTHING)
            return true;
    return false;
}

static bool suits_exponential(const request *r, refusal *why)
{
    const model *m = r->model;
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        if (form->nonlinear)
            return REFUSE(why, form->line->span, "it is nonlinear");
        if (form->line->kind != LINE_INITIAL && form->line->residual->uses & USES_TIME)
            return REFUSE(why, form->line->span, "this depends on t");
    }
    const bool names_poles =
        scheme_is(r->time, "rexi") && r->time->arguments[REXI_POLES].kind != VALUE_NOTHING;
    return !names_poles || rexi_scheme_poles(r->time) == POLES_UNITARY ||
           REFUSE(why, m->problem->span, "for systems on an interval, the poles are unitary");
}

static bool accepts_pieces(const request *r, refusal *why)
{
    const model *m = r->model;
    if (m->problem->domain->shape.kind != SHAPE_BOX)
        return REFUSE(why, m->problem->span, "it is not a problem on one interval or rectangle");
    if (scheme_is(r->time, "sdc") && (r->time->arguments[SDC_NODES].kind != VALUE_NOTHING ||
                                      r->time->arguments[SDC_SWEEP].kind != VALUE_NOTHING))
        return REFUSE(why, m->problem->span,
                      "for systems on an interval, sdc takes only an order and a step");
    return !takes_exponential(r) || suits_exponential(r, why);
}

static bool accepts_modes(const request *r, refusal *why)
{
    const problem *p = r->model->problem;
    REQUIRE(accepts_pieces(r, why));
    if (!p->domain->shape.periodic[0] || !r->model->evolves)
        return REFUSE(why, p->span, "it is not a periodic problem in time");
    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++)
        if (is_boundary_line(line))
            return REFUSE(why, line->span, "it has a condition at a point");
    for (size_t i = 0; i < p->unknown_count && takes_exponential(r); i++) {
        const linear_form *form = r->model->equations[i];
        for (const term *t = form->terms; t < form->terms + form->count; t++)
            if (t->coefficient->op != F_CONSTANT)
                return REFUSE(why, form->line->span,
                              "an exponential on modes needs constant coefficients");
    }
    return true;
}

/* The methods for one unknown do better on a linear equation with no drift. They also cope better
 * with a coefficient that jumps with the unknown, as they do not try to resolve the jump. */
static bool is_classical(const request *r)
{
    const model *m = r->model;
    if (!model_is_scalar(m) || m->problem->constant_count > 0)
        return false;
    const linear_form *equation = scalar_equation(m);
    if (equation->switches_on_unknown)
        return true;
    for (size_t i = 0; i < m->problem->line_count; i++)
        if (m->forms[i].nonlinear)
            return false;
    const formula *drift = form_coefficient(&r->state->formulas, equation, SCALAR_UNKNOWN, 0, 1);
    return !m->evolves || (drift && formula_is(drift, 0));
}

static double cost_of_pieces(const request *r)
{
    if (has_arguments(r->time) || has_arguments(r->space))
        return FALLBACK_COST;
    if (!is_classical(r))
        return PIECE_COST;
    const bool has_no_rival = !r->model->evolves && form_order(scalar_equation(r->model)) > 2;
    return has_no_rival ? SECOND_OPINION_COST : FALLBACK_COST;
}

/* Modes suit smooth data, and a mean coefficient must stand for each highest derivative's. */
static double cost_of_modes(const request *r)
{
    const model *m = r->model;
    bool suits = !r->space || (m->dimension == 1 && cost_of_pieces(r) < FALLBACK_COST),
         is_linear = true;
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        is_linear &= !form->nonlinear;
        suits &= !(form->line->residual->uses & (USES_JUMP | USES_KINK));
        for (const term *t = form->terms; t < form->terms + form->count; t++)
            if (space_order(t->of) >= larger(form_order(form), 2) || t->of->orders[AXIS_T] > 0)
                suits &= !(t->coefficient->uses & (USES_SPACE | USES_UNKNOWN));
    }
    if (suits && m->dimension == 2)
        return is_linear || r->time ? PLANE_FALLBACK_COST : MODE_COST;
    return suits ? cost_of_pieces(r) * (MODE_COST / PIECE_COST) : INFINITY;
}

static bool add_line_breaks(const request *r, const problem_line *line, interval_problem *p)
{
    const model *m = r->model;
    const formula *f = line->residual;
    if (line->kind == LINE_INITIAL)
        f = formula_at_time(&r->state->formulas, f, m->start);
    axis_features features = {.narrowest = INFINITY};
    const range times = {m->start, m->start + request_span(r)};
    bool added =
        (f || NO_MEMORY(r->state)) && find_still_features(r->state, m, f, 0, times, &features);
    for (size_t i = 0; added && i < features.places.count; i++)
        added = check_solver(r->state, breaks_add(&p->breaks, features.places.x[i]), line->span);
    free(features.places.x);
    REQUIRE(added);
    p->narrowest = fmin(p->narrowest, fmin(features.narrowest, features.narrowest_moving));
    if (p->points == 0)
        p->widest = fmin(p->widest, MOVING_FEATURES * features.narrowest_moving);
    axis_switches switches = {.places = p->breaks};
    added =
        find_switches(r->state, f, 0, (range){p->form.low, p->form.high}, line->span, &switches);
    p->breaks = switches.places;
    return added;
}

static bool find_narrowest_in_plane(const request *r, interval_problem *p)
{
    const model *m = r->model;
    for (size_t axis = 0; axis < 2; axis++) {
        axis_features features;
        const bool found = find_features(r->state, m, axis,
                                         (range){m->start, m->start + request_span(r)}, &features);
        free(features.places.x);
        REQUIRE(found);
        p->narrowest = fmin(p->narrowest, fmin(features.narrowest, features.narrowest_moving));
    }
    return true;
}

static bool find_breaks(const request *r, interval_problem *p)
{
    const problem *posed = r->model->problem;
    const interval_form *form = &p->form;
    for (const problem_line *line = posed->lines; line < posed->lines + posed->line_count; line++)
        if (line->kind == LINE_EQUATION || line->kind == LINE_INITIAL)
            REQUIRE(add_line_breaks(r, line, p));
    for (const unknown_constant *c = posed->constants; c < posed->constants + posed->constant_count;
         c++)
        if (c->integrand)
            REQUIRE(
                add_line_breaks(r, &(problem_line){.residual = c->integrand, .span = c->span}, p));
    for (size_t i = 0; i < form->condition_count; i++)
        REQUIRE(check_solver(r->state, breaks_add(&p->breaks, form->conditions[i].place), r->span));
    return (p->use == FOR_MODES || add_given_breaks(r, &p->breaks)) &&
           check_solver(r->state, breaks_tidy(&p->breaks, form->low, form->high), r->span);
}

/* A piece with more points than a series may have is divided. */
static void read_points(const request *r, interval_problem *p)
{
    const double length = p->form.high - p->form.low;
    const value given = r->space ? r->space->arguments[0] : (value){VALUE_NOTHING};
    const value points =
        given.kind == VALUE_LIST && given.list->count > 0 ? given.list->items[0] : given;
    p->points = points.kind == VALUE_NUMBER ? (size_t)points.number : 0;
    p->widest =
        p->points > 0 ? length / ceil((double)(p->points - 1) / MOST_NODES) : length / FIRST_PIECES;
    p->widest *= 1 + 1e-9; /* lest rounding divide a piece once more */
    p->narrowest = INFINITY;
}

bool interval_prepare(const request *r, system_use use, interval_problem *p, strategy *out)
{
    const model *m = r->model;
    const double duration = m->evolves ? request_span(r) : 1;
    const bool has_step = scheme_is(r->time, "sdc") && !isnan(scheme_number(r->time, SDC_STEP));
    *out = (strategy){.grid = GRID_ADAPTS, .step = has_step ? STEP_GIVEN : STEP_OWN};
    p->use = use;
    REQUIRE(use == FOR_MODES ? interval_form_read_plainly(r->state, m, duration, &p->form)
                             : interval_form_read(r->state, m, duration, &p->form));
    read_points(r, p);
    REQUIRE(m->dimension == 1 ? find_breaks(r, p) : find_narrowest_in_plane(r, p));
    REQUIRE(!m->evolves ||
            find_stops(r->state, m, (range){m->start, m->start + duration}, &p->stops));
    start_formulas start;
    REQUIRE(make_start(r, &p->form, &start));
    for (size_t e = 0; e < p->form.equation_count; e++)
        REQUIRE(fence_poles(r->state, m, start.of[0], &p->form.equations[e].residual));
    REQUIRE(system_compile(&p->form, use, &p->compiled));
    p->compiled.system.levels = request_levels(r);
    return true;
}

static bool prepare_pieces(const request *r, void *context, strategy *out)
{
    return interval_prepare(r, FOR_PIECES, context, out);
}

static bool prepare_modes(const request *r, void *context, strategy *out)
{
    return interval_prepare(r, FOR_MODES, context, out);
}

bool judge_balance(const request *r, const interval_problem *p, double imbalance, double error)
{
    const double margin = 30; /* on the error, before an imbalance is taken as real */
    const problem *posed = r->model->problem;
    if (imbalance > fmin(margin * fmax(error, r->tolerance), 1 / margin))
        return FAIL(r->state, model_equation_span(r->model),
                    "this problem has no %ssolution: the source and the flux through the boundary "
                    "do "
                    "not balance, by about %.1e of their size",
                    r->model->evolves ? "" : "steady ", imbalance) ||
               NOTE(r->state, "with only flux conditions, what enters must equal what leaves");
    for (size_t k = 0; k < posed->unknown_count; k++) {
        if (p->form.floats[k] && posed->unknown_count == (posed->is_complex ? 2 : 1))
            plan_warn(r, model_equation_span(r->model),
                      "nothing fixes the level of %s, so any constant can be added; this is the "
                      "solution with mean zero",
                      posed->unknowns[k]);
        else if (p->form.floats[k])
            explain(r, "nothing fixes the level of %s, so its mean is set to zero",
                    posed->unknowns[k]);
    }
    return true;
}

static bool run(const request *r, void *context, grade *at, solution *out)
{
    if (r->state->check)
        return true;
    out->setup_seconds = wall_seconds() - r->started;
    if (!r->model->evolves)
        return interval_solve_steady(r, context, out);
    return interval_march(r, context, at->vary == VARY_STEP ? 0.5 : 1, out);
}

void interval_release(void *context)
{
    interval_problem *p = context;
    compiled_system_free(&p->compiled);
    free(p->breaks.x);
    free(p->stops.x);
}

const method piece_method = {.scheme = &chebyshev_scheme,
                             .times = {"sdc", "rexi", "polyexp"},
                             .fields = &series_run_kind,
                             .takes_constants = true,
                             .reach = ON_INTERVALS,
                             .accepts = accepts_pieces,
                             .cost = cost_of_pieces,
                             .context_size = sizeof(interval_problem),
                             .prepare = prepare_pieces,
                             .run = run,
                             .release = interval_release};

const method mode_method = {.scheme = &fourier_scheme,
                            .times = {"sdc", "rexi", "polyexp"},
                            .fields = &series_run_kind,
                            .reach = ON_PERIODS,
                            .accepts = accepts_modes,
                            .cost = cost_of_modes,
                            .context_size = sizeof(interval_problem),
                            .prepare = prepare_modes,
                            .run = run,
                            .release = interval_release};
