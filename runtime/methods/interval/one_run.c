#include "methods/interval/one_run.h"

#include "base/list.h"
#include "methods/scheme.h"
#include "time/radau/evolve.h"
#include "time/radau/stages.h"
#include "time/rexi/exponential.h"

#define MOST_NAMED_WORK 600.0 /* for a scheme whose cost the user has chosen */
#define EARLY_PART                                                                                 \
    0.3 /* of an unknown's size at the kept times; earlier errors are relative to this */
#define NEAR_START 1e-6 /* of the run; data may be singular at the start itself */
#define BLOW_UP 1e3     /* an unknown that ends so many times its initial size */

/* The pieces of an exponential's first run, beside the narrowest that its start needs. */
#define WIDEST_OVER_NARROWEST 2.0
#define MOST_EVEN_PIECES 128.0

void run_free(const request *r, one_run *run)
{
    for (size_t i = 0; run->kept && i < 2 * r->time_count; i++)
        profile_free(&run->kept[i]);
    free(run->kept);
    run->kept = NULL;
}

static solver_status keep(void *context, size_t index, motion at)
{
    marcher *m = context;
    one_run *run = m->run;
    for (size_t order = 0; order < m->grid.op->time_order; order++)
        TRY(grid_profile(m->problem, &m->grid, at.of[order],
                         &run->kept[order * m->request->time_count + m->skipped + index]));
    grid_describe(&m->grid, &run->name);
    run->imbalance = fmax(run->imbalance, grid_imbalance(m->problem, &m->grid, at.of[0]));
    return SOLVER_OK;
}

static bool open_grid(marcher *m)
{
    const double tolerance = m->run->tolerance;
    grid_close(&m->grid);
    const grid_request how = {.system = &m->problem->compiled.system,
                              .start = &m->start,
                              .tolerance = tolerance,
                              .resolution = tolerance,
                              .widest = m->widest};
    if (grid_open(m->request, m->problem, &how, &m->grid))
        return true;
    m->run->status = SOLVER_TOO_LARGE;
    return m->grid.is_too_large;
}

static implicit_run plan_run(marcher *m)
{
    const request *r = m->request;
    const double order = scheme_is(r->time, "sdc") ? scheme_number(r->time, SDC_ORDER) : NAN;
    return (implicit_run){
        .start = r->model->start,
        .initial = m->grid.start.values,
        .kept_count = r->time_count - m->skipped,
        .kept_times = r->times + m->skipped,
        .keep = keep,
        .context = m,
        .tolerance = m->run->tolerance,
        .step = m->step,
        .most_work =
            r->time && (m->step > 0 || takes_exponential(r)) ? MOST_NAMED_WORK : most_run_work(r),
        .stages = isnan(order) ? 0 : smaller((size_t)order / 2 + 1, MOST_IMPLICIT_STAGES),
        .stop_count = m->problem->stops.count,
        .stops = m->problem->stops.x};
}

static bool all_evolve(const interval_form *form)
{
    bool all = true;
    for (size_t k = 0; k < form->size; k++)
        all &= !form->components[k].is_wanted || form->components[k].time_order > 0;
    return all;
}

/* The unknowns that do not evolve have no initial data. They are found by a run so short that the
 * others stay as they are, with any disagreement in the conditions held too. */
static bool keep_start(marcher *m)
{
    const request *r = m->request;
    const interval_form *form = &m->problem->form;
    const double *state = m->grid.start.values,
                 instant = 1e-3 * m->run->tolerance * (r->times[1] - r->times[0]);
    m->skipped = 0;
    if (all_evolve(form)) {
        m->grid.op->measure(m->grid.op, 1, state);
        m->run->status = keep(m, 0, (motion){{state, state + m->grid.op->size}});
        return true;
    }
    implicit_run brief = plan_run(m);
    const double end = fmax(r->times[0] + instant, r->times[0] + 1e-12 * fabs(r->times[0]));
    brief.kept_count = 1;
    brief.kept_times = &end;
    brief.step = end - r->times[0];
    brief.soft_delay = form->duration;
    m->run->status = radau_evolve(&r->solver, m->grid.op, &brief, &m->run->outcome);
    return m->run->status != SOLVER_OK || open_grid(m);
}

static solver_status evolve(marcher *m)
{
    const request *r = m->request;
    const implicit_run whole = plan_run(m);
    implicit_outcome *outcome = &m->run->outcome;
    if (!takes_exponential(r)) {
        TRY(radau_evolve(&r->solver, m->grid.op, &whole, outcome));
        message_add(&m->run->name, " and sdc(order = %zu)", 2 * outcome->stages - 1);
        return SOLVER_OK;
    }
    const bool is_rational = scheme_is(r->time, "rexi");
    const double band = is_rational ? fmax(scheme_number(r->time, REXI_BAND), 0) : 0;
    TRY(exponential_evolve(&r->solver, m->grid.op, &whole,
                           is_rational ? EXPONENTIAL_RATIONAL : EXPONENTIAL_POLYNOMIAL, band,
                           outcome));
    message_add(&m->run->name, " and %s(step = %g)", r->time->maker->name,
                request_span(r) / (double)outcome->steps);
    return SOLVER_OK;
}

/* An exponential's pieces cannot follow the waves, so they are narrow everywhere, and each run
 * halves them. */
static bool narrow_pieces(marcher *m)
{
    const piece_operator *op = m->grid.pieces;
    const interval_problem *p = m->problem;
    if (!takes_exponential(m->request) || !op || p->points > 0)
        return true;
    double widest = m->widest > 0 ? m->widest / 2 : p->widest;
    for (size_t i = 0; i < op->count && m->widest == 0; i++)
        if (op->pieces[i].depth > 0)
            widest = fmin(widest, fmax(WIDEST_OVER_NARROWEST * piece_length(&op->pieces[i]),
                                       (p->form.high - p->form.low) / MOST_EVEN_PIECES));
    m->widest = widest * (1 + 1e-9);
    return open_grid(m);
}

bool starts_from_zero(const marcher *m, size_t k)
{
    const size_t partner = m->problem->form.components[k].partner;
    const formula *own = m->start.of[0][k], *other = m->start.of[0][partner];
    return own && other && formula_is(own, 0) && formula_is(other, 0);
}

static void note_least_scales(marcher *m)
{
    for (size_t k = 0; k < form_field_count(&m->problem->form); k++) {
        double least = INFINITY;
        for (size_t i = m->skipped; i < m->request->time_count; i++)
            least = fmin(least, m->run->kept[i].scales[k]);
        m->least_scales[k] = starts_from_zero(m, k) ? EARLY_PART * least : 0;
    }
}

bool run_once(marcher *m, double tolerance, one_run *run)
{
    const request *r = m->request;
    *run = (one_run){.tolerance = tolerance, .outcome.time = r->model->start, .grown = NO_INDEX};
    m->run = run;
    REQUIRE((ALLOCATE(run->kept, 2 * r->time_count) || NO_MEMORY(r->state)) && open_grid(m) &&
            narrow_pieces(m));
    REQUIRE(run->status != SOLVER_OK || !all_evolve(&m->problem->form) ||
            check_defined(r, m->problem, &m->grid, r->model->start + NEAR_START * request_span(r),
                          m->grid.start.values, " in the initial state"));
    const bool keeps_start = r->times[0] == r->model->start;
    REQUIRE(run->status != SOLVER_OK || !keeps_start || keep_start(m));
    if (run->status != SOLVER_OK)
        return true;
    m->skipped = keeps_start;
    const component_scales first = *grid_scales(&m->grid);
    for (size_t k = 0; k < MAX_UNKNOWNS; k++) {
        grid_scales(&m->grid)->floors[k] = m->least_scales[k];
        grid_scales(&m->grid)->may_die[k] = m->has_died[k];
    }
    run->status = evolve(m);
    if (run->status == SOLVER_OK)
        note_least_scales(m);
    run->work = m->grid.op->work;
    run->roughest_place = m->grid.op->roughest_place;
    const component_scales *last = grid_scales(&m->grid);
    for (size_t k = form_field_count(&m->problem->form); k-- > 0;) {
        if (first.peaks[k] > 0 && last->peaks[k] > BLOW_UP * first.peaks[k])
            run->grown = k;
        run->has_died[k] = last->may_die[k] && last->has_dwindled[k];
        m->has_died[k] |= run->has_died[k];
        m->has_dwindled[k] |= last->has_dwindled[k];
        for (size_t side = 0; side < 2; side++)
            run->visited[k][side] = last->has_visited ? last->visited[k][side] : NAN;
    }
    explain(r, "run: steps to %.1e; %zu of them reached t = %.8g, on %s", tolerance,
            run->outcome.steps, run->outcome.time, run->name.text);
    return true;
}

bool is_hyperbolic(const interval_form *form)
{
    bool is = !form->model->problem->is_complex;
    for (size_t k = 0; k < form_field_count(form); k++) {
        const component *c = &form->components[k];
        is &= form_order(form->model->equations[k]) <= larger(model_time_order(form->model), 1);
        is &= c->time_order > 0 || c->order == 0; /* or else it may be a diffusive flux */
    }
    return is;
}

bool fail_to_march(const marcher *m, const one_run *run)
{
    const request *r = m->request;
    fcs_state *state = r->state;
    const double time = run->outcome.time;
    if (run->status == SOLVER_UNSTABLE && takes_exponential(r))
        return FAIL(state, model_equation_span(r->model),
                    "%s cannot solve this problem: it does not conserve energy",
                    r->time->maker->name) ||
               NOTE(state, "some of its modes decay or grow; use time = sdc()");
    if (run->status != SOLVER_NOT_CONVERGED && run->status != SOLVER_TOO_LARGE)
        return check_solver(state, run->status, r->span);
    message place = {.length = 0};
    if (isfinite(run->roughest_place) && run->outcome.steps > 0)
        message_add(&place, " near x = %.4g", run->roughest_place);
    const bool is_shock = !m->problem->compiled.system.linear && is_hyperbolic(&m->problem->form) &&
                          run->outcome.steps > 0;
    if (!is_shock)
        blame_grid(r);
    if (m->step > 0 && run->status == SOLVER_NOT_CONVERGED)
        return FAIL(state, r->span, "Newton's method failed in the step from t = %.8g", time) ||
               NOTE(state, "take a shorter step, or leave it out");
    if (run->grown != NO_INDEX && run->status == SOLVER_NOT_CONVERGED)
        return FAIL(state, r->span, "%s blows up near t = %.6g",
                    r->model->problem->unknowns[run->grown], time) ||
               NOTE(state, "check the signs, or end the run earlier");
    if (is_shock)
        return FAIL(
                   state, r->span,
                   "a shock forms%s at about t = %.4g, and no method follows one with no viscosity",
                   place.text, time) ||
               NOTE(state, "add a little diffusion, such as 1e-3 * u'', or end the run earlier");
    if (run->status == SOLVER_TOO_LARGE)
        return FAIL(state, r->span, "this run is too long: %zu steps have only reached t = %.8g",
                    run->outcome.steps, time) ||
               NOTE(state, "the solution may be rough%s; smooth the data, or end the run earlier",
                    place.text);
    if (run->outcome.steps == 0)
        return FAIL(state, r->span, "no solution starts from this initial state") ||
               NOTE(state, "a term may not be finite there, a highest derivative's coefficient may "
                           "vanish, or an equation with no dt may have no solution");
    return FAIL(state, r->span, "the solution cannot be continued past t = %.8g", time) ||
           NOTE(state,
                "it may blow up%s, or a term may become undefined, or a diffusivity negative",
                place.text);
}
