/* A problem in time. Each run controls the error of its steps, in space and in time, and runs at
 * tighter and tighter tolerances are compared until the error of the whole is within tol. */
#include "base/list.h"
#include "methods/interval/run.h"
#include "methods/scheme.h"
#include "time/radau/evolve.h"
#include "time/radau/stages.h"
#include "values/solution.h"

enum { MOST_RUNS = 8, MOST_FAILURES = 3 };

#define FIRST_SHARE 3.0 /* of tol, for the steps of the first run */
#define LOOSEST 1e-3    /* two looser runs might agree by chance, */
#define DESPERATE 3e-2  /* but they are tried if nothing else can be afforded */
#define TIGHTEST 1e-14
#define TIGHTENING 0.03
#define MOST_TIGHTENING 1e-3
#define LEAST_TIGHTENING 0.1
#define LEAST_POWER 0.4 /* the error falls at least as this power of the steps' tolerance */
#define MOST_WORK 10.0  /* nominal seconds for a run */
#define BLOW_UP 1e3     /* an unknown that ends so many times its initial size */

typedef struct {
    double tolerance;
    solver_status status;
    implicit_outcome outcome;
    profile *kept; /* for each time, and then with the rates */
    message grid_name;
    double work, imbalance, roughest_place;
    size_t grown; /* an unknown that has grown hugely, or NO_INDEX */
} one_run;

typedef struct {
    const request *request;
    const interval_problem *problem;
    double step;
    start_formulas start;
    interval_grid grid;
    one_run *run;
    size_t skipped; /* 1 if the start itself is kept */
} marcher;

static void run_free(const request *r, one_run *run)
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
    grid_describe(&m->grid, &run->grid_name);
    run->imbalance = fmax(run->imbalance, grid_imbalance(m->problem, &m->grid, at.of[0]));
    return SOLVER_OK;
}

static bool open_grid(marcher *m)
{
    const double tolerance = m->run->tolerance;
    grid_close(&m->grid);
    if (grid_open(m->request, m->problem, &m->problem->compiled.system, &m->start, tolerance,
                  tolerance, &m->grid))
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
        .most_work = m->step > 0 ? INFINITY : MOST_WORK,
        .stages = isnan(order) ? 0 : smaller((size_t)order / 2 + 1, MOST_IMPLICIT_STAGES),
        .stop_count = m->problem->stops.count,
        .stops = m->problem->stops.x};
}

/* The unknowns that do not evolve have no initial data. They are found by a run so short that the
 * others stay as they are, with any disagreement in the conditions held too. */
static bool keep_start(marcher *m)
{
    const request *r = m->request;
    const interval_form *form = &m->problem->form;
    const double *state = m->grid.start.values,
                 instant = 1e-3 * m->run->tolerance * (r->times[1] - r->times[0]);
    bool all_evolve = true;
    for (size_t k = 0; k < form->size; k++)
        all_evolve &= !form->components[k].is_wanted || form->components[k].time_order > 0;
    m->skipped = 0;
    if (all_evolve) {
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

static bool run_once(marcher *m, double tolerance, one_run *run)
{
    const request *r = m->request;
    *run = (one_run){.tolerance = tolerance, .outcome.time = r->model->start, .grown = NO_INDEX};
    m->run = run;
    REQUIRE((ALLOCATE(run->kept, 2 * r->time_count) || NO_MEMORY(r->state)) && open_grid(m));
    const bool keeps_start = r->times[0] == r->model->start;
    REQUIRE(run->status != SOLVER_OK || !keeps_start || keep_start(m));
    if (run->status != SOLVER_OK)
        return true;
    m->skipped = keeps_start;
    const component_scales first = *grid_scales(&m->grid);
    const implicit_run whole = plan_run(m);
    run->status = radau_evolve(&r->solver, m->grid.op, &whole, &run->outcome);
    run->work = m->grid.op->work;
    run->roughest_place = m->grid.op->roughest_place;
    for (size_t k = form_field_count(&m->problem->form); k-- > 0;)
        if (first.peaks[k] > 0 && grid_scales(&m->grid)->of[k] > BLOW_UP * first.peaks[k])
            run->grown = k;
    explain(r, "run: steps to %.1e; %zu of them, with %zu stages, reached t = %.8g", tolerance,
            run->outcome.steps, run->outcome.stages, run->outcome.time);
    return true;
}

static bool is_first_order(const interval_form *form)
{
    bool is = !form->model->problem->is_complex;
    for (size_t e = 0; e < form_field_count(form); e++)
        is &= form_order(form->model->equations[e]) <= larger(model_time_order(form->model), 1);
    return is;
}

static bool fail_to_march(const marcher *m, const one_run *run)
{
    const request *r = m->request;
    fcs_state *state = r->state;
    const double time = run->outcome.time;
    if (run->status != SOLVER_NOT_CONVERGED && run->status != SOLVER_TOO_LARGE)
        return check_solver(state, run->status, r->span);
    message place = {.length = 0};
    if (isfinite(run->roughest_place) && run->outcome.steps > 0)
        message_add(&place, " near x = %.4g", run->roughest_place);
    if (run->status == SOLVER_TOO_LARGE || run->outcome.steps == 0)
        blame_grid(r);
    if (m->step > 0 && run->status == SOLVER_NOT_CONVERGED)
        return FAIL(state, r->span, "Newton's method failed in the step from t = %.8g", time) ||
               NOTE(state, "take a shorter step, or leave it out");
    if (run->grown != NO_INDEX && run->status == SOLVER_NOT_CONVERGED)
        return FAIL(state, r->span, "%s blows up near t = %.6g",
                    r->model->problem->unknowns[run->grown], time) ||
               NOTE(state, "check the signs, or end the run earlier");
    if (!m->problem->compiled.system.linear && is_first_order(&m->problem->form) &&
        run->outcome.steps > 0)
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

/* A run that blows up may only have been too loose, and one that is too long, too tight. */
static bool make_first_run(marcher *m, one_run *run)
{
    const request *r = m->request;
    double tolerance = fmax(fmin(FIRST_SHARE * r->tolerance, LOOSEST), TIGHTEST / TIGHTENING);
    for (size_t failures = 1;; failures++) {
        REQUIRE(run_once(m, tolerance, run));
        if (run->status == SOLVER_OK)
            return true;
        const bool loosens = run->status == SOLVER_TOO_LARGE && tolerance < DESPERATE &&
                             m->problem->use == FOR_PIECES;
        const bool tightens = run->status == SOLVER_NOT_CONVERGED &&
                              tolerance > r->tolerance * TIGHTENING &&
                              tolerance > TIGHTEST / MOST_TIGHTENING && m->step == 0;
        if (!(loosens || tightens) || failures > MOST_FAILURES)
            return fail_to_march(m, run);
        tolerance =
            loosens ? fmin(fmax(tolerance / MOST_TIGHTENING, sqrt(tolerance * LOOSEST)), DESPERATE)
                    : tolerance * MOST_TIGHTENING;
        run_free(r, run);
    }
}

/* Richardson's estimate for each unknown. Returns the largest. */
static profile_gap estimate(const marcher *m, const one_run *fine, const one_run *coarse,
                            solution *out)
{
    const request *r = m->request;
    const double gain = pow(coarse->tolerance / fine->tolerance, LEAST_POWER);
    const component *c = m->problem->form.components;
    profile_gap worst = {0, NAN};
    for (size_t k = 0; out; k++, out = out->next) {
        out->error = fmax(fine->tolerance, fine->outcome.roughness);
        for (size_t i = 0; i < 2 * r->time_count && c[k].is_wanted; i++) {
            const size_t part = i % 2 ? c[k].partner : k;
            if (i % 2 && part == k)
                continue;
            profile_gap gap = profiles_differ_by(&fine->kept[i / 2], &coarse->kept[i / 2], part);
            gap.size = fmin(gap.size / fmin(gain - 1, 1 / TIGHTENING), 1);
            out->error = fmax(out->error, gap.size);
            worst = gap.size > worst.size ? gap : worst;
        }
        worst.size = fmax(worst.size, fmin(out->error, 1));
    }
    return worst;
}

/* Leaves the best run in `best`. If no tighter one can be made, a looser one gives the estimate. */
static bool refine(marcher *m, one_run *best, one_run *other, profile_gap *error, solution *out)
{
    const request *r = m->request;
    double factor = TIGHTENING;
    *error = (profile_gap){INFINITY, NAN};
    for (size_t runs = 1; runs < MOST_RUNS && best->tolerance > TIGHTEST / LEAST_TIGHTENING;
         runs++) {
        run_free(r, other);
        REQUIRE(run_once(m, fmax(factor * best->tolerance, TIGHTEST), other));
        if (other->status == SOLVER_TOO_LARGE)
            break;
        REQUIRE(other->status == SOLVER_OK || fail_to_march(m, other));
        const one_run coarse = *best;
        *best = *other;
        *other = coarse;
        const double before = error->size;
        *error = estimate(m, best, other, out);
        explain(r, "error: about %.1e", error->size);
        if (error->size <= r->tolerance || (runs > 2 && error->size > before / 2) ||
            best->work > MOST_WORK / 2)
            return true;
        factor = fmin(fmax(r->tolerance / error->size / 4, MOST_TIGHTENING), LEAST_TIGHTENING);
    }
    if (isfinite(error->size))
        return true;
    const one_run refused = *other;
    run_free(r, other);
    REQUIRE(run_once(m, fmin(best->tolerance / TIGHTENING, 10 * DESPERATE), other));
    REQUIRE(other->status == SOLVER_OK || fail_to_march(m, &refused));
    *error = estimate(m, best, other, out);
    return true;
}

static bool solve(marcher *m, one_run *best, one_run *other, solution *out)
{
    const request *r = m->request;
    profile_gap error;
    REQUIRE(make_first_run(m, best) && refine(m, best, other, &error, out) &&
            judge_balance(r, m->problem, best->imbalance, error.size));
    out->steps = best->outcome.steps;
    (void)snprintf(out->method, sizeof out->method, "%.100s and sdc(order = %zu)",
                   best->grid_name.text, 2 * best->outcome.stages - 1);
    if (error.size > r->tolerance)
        plan_warn(r, r->span,
                  "tol = %g is out of reach; the estimated error is %.1e with %s, and is largest "
                  "near x = %.6g",
                  r->tolerance, error.size, out->method, error.place);
    return keep_profiles(r, m->problem, best->kept, out);
}

bool interval_march(const request *r, const interval_problem *p, double stretch, solution *out)
{
    const double step = scheme_is(r->time, "sdc") ? scheme_number(r->time, SDC_STEP) : NAN;
    marcher m = {.request = r, .problem = p, .step = isnan(step) ? 0 : stretch * step};
    for (size_t k = 0; k < MAX_UNKNOWNS; k++)
        for (size_t order = 0; order < MAX_TIME_ORDER; order++)
            m.start.of[order][k] = r->model->initial[k][order].state;
    one_run best = {.kept = NULL}, other = {.kept = NULL};
    const bool solved = solve(&m, &best, &other, out);
    run_free(r, &best);
    run_free(r, &other);
    grid_close(&m.grid);
    return solved;
}
