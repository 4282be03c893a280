#include "methods/waves/wave_schemes.h"

#include <math.h>

#include "core/resources.h"
#include "interp/builtin.h"
#include "methods/scheme.h"
#include "time/rexi/rexi.h"
#include "values/solution.h"

#define MOST_STEPS 1e12
#define MODEST_BYTES 2e9   /* what a step of solve's own choosing may take */
#define MEMORY_PART 0.7    /* of what is available, for the factors */
#define ROUNDING_AIM 1e-13 /* no smaller error is sought */
#define ON_STEP 1e-9       /* of a step: a kept time this near its end needs no work of its own */

#define QUOTED_LIMIT 0.995   /* so that the limit in a message is still stable once rounded */
#define FEWEST_RK4_STEPS 16  /* the search for enough starts here, */
#define RK4_STEP_GROWTH 1.05 /* and rises by this factor */

#define BAND_MARGIN 1.05        /* on the band that the measured spectrum needs */
#define LEAST_BAND 8            /* in radians over the whole run */
#define LOW_FREQUENCY_GAIN 24   /* see error_gain */
#define LOOSEST_FIT 1e-4        /* of the rational function, for one step */
enum { STEP_SEARCH_PART = 16 }; /* the counts of steps that are tried rise by one in so many */

/* Errors below these get no warning, whatever the tolerance. */
#define LEAST_NOTABLE_OUTSIDE 1e-10 /* from data outside the band */
#define LEAST_NOTABLE_FIT 1e-8      /* from the rational function, */
#define NOTABLE_FIT_EXCESS 10       /* which must also be this far above the tolerance */

/* Work is counted in applications of the operator. */
#define DRIVEN_POLYEXP_WORK 8 /* for a radian, where it is 1 without changing forcing */
#define KEPT_TIME_WORK 30
/* The costs of a solve, a factorisation and an eigensolve are rough fits to bench/waves.py. */
#define DIAGONAL_SOLVE_WORK 3
#define DIAGONAL_FACTOR_WORK 10
#define SOLVE_WORK 14
#define SHARED_BYTES_PER_WORK 128 /* a solve also reads, for each point, the shared bytes */
#define FACTORS_PER_WORK 10       /* and the entries of its factors */
#define FACTOR_ENTRY_WORK 10
#define EIGENSOLVE_BYTE_WORK 3

static const request *request_of(const wave_march *w)
{
    return w->problem->box.request;
}

static double span_of(const wave_march *w)
{
    return w->run.end - w->run.start;
}

/* NaN if no step was given. Every scheme here has it first. */
static double given_steps(const wave_march *w)
{
    return request_steps(request_of(w), scheme_number(request_of(w)->time, WAVE_STEP));
}

static bool set_steps(wave_march *w, double steps, double work)
{
    const request *r = request_of(w);
    if (!(steps < MOST_STEPS && work < MOST_STEPS))
        return FAIL(r->state, r->span, "this run would take too many steps: %.3g",
                    fmax(steps, work));
    w->steps = (size_t)steps;
    w->work = work;
    return true;
}

static bool measure(wave_march *w)
{
    const request *r = request_of(w);
    return w->spectrum ||
           ((ALLOCATE(w->spectrum, 1) || NO_MEMORY(r->state)) &&
            check_solver(r->state,
                         spectrum_measure(&w->run, fmax(w->aim, ROUNDING_AIM), w->spectrum),
                         r->span));
}

static double polyexp_work(const wave_march *w)
{
    return span_of(w) * w->run.highest * (run_is_driven(&w->run) ? DRIVEN_POLYEXP_WORK : 1) +
           KEPT_TIME_WORK * (double)w->run.kept_count;
}

static bool use_polyexp(wave_march *w)
{
    const request *r = request_of(w);
    const double steps = fmax(given_steps(w), 1);
    REQUIRE(set_steps(w, steps, polyexp_work(w)));
    message_add(&w->description, "polyexp(step = %g)", span_of(w) / steps);
    return check_solver(r->state, polyexp_new(&w->run, span_of(w) / steps, &w->stepper), r->span);
}

/* A wave of frequency f lags by f (f step)^4 / 120 in unit time, and is wrong by its size at most.
 */
static double rk4_error(const wave_march *w, double step)
{
    double sum = 0;
    for (size_t i = 0; i < w->spectrum->count; i++) {
        const double f = w->spectrum->frequencies[i];
        sum +=
            pow(w->spectrum->amplitudes[i] * fmin(span_of(w) * f * pow(f * step, 4) / 120, 1), 2);
    }
    return sqrt(sum);
}

static bool use_rk4(wave_march *w)
{
    const request *r = request_of(w);
    const double span = span_of(w), limit = RK4_LIMIT / w->run.highest;
    double steps = given_steps(w);
    if (span / steps > limit)
        return FAIL(r->state, r->span,
                    "the step %g is past the stability limit of rk4 on this grid, which is %.3g",
                    span / steps, QUOTED_LIMIT * limit) ||
               NOTE(r->state, "polyexp() and rexi() take steps of any length");
    if (isnan(steps)) {
        REQUIRE(measure(w));
        for (steps = FEWEST_RK4_STEPS;
             rk4_error(w, span / steps) > fmax(r->tolerance, ROUNDING_AIM) / 2;)
            steps = ceil(RK4_STEP_GROWTH * steps);
        steps = fmax(steps, span / limit);
    }
    steps = ceil(fmax(steps / w->history->step_factor, span / limit));
    REQUIRE(set_steps(w, steps, 4 * steps));
    message_add(&w->description, "rk4(step = %g)", span / steps);
    return check_solver(r->state, rk4_new(&w->run, span / steps, &w->stepper), r->span);
}

typedef struct {
    rexi_settings settings;
    double steps, work, bytes;
} rexi_plan;

static double kept_between(const wave_march *w, double step, double *time_to_them)
{
    double count = 0;
    *time_to_them = 0;
    for (size_t i = 0; i < w->run.kept_count; i++) {
        const double place = (w->run.kept_times[i] - w->run.start) / step;
        const bool between = fabs(place - round(place)) > ON_STEP;
        count += between;
        *time_to_them += between * (place - floor(place)) * step;
    }
    return count;
}

/* The response to a velocity or a force at low frequency is the rational function's slope or
 * curvature, which are less accurate than its value when the band is narrow. */
static double error_gain(const wave_march *w, double band)
{
    return 1 + LOW_FREQUENCY_GAIN / (band * span_of(w));
}

static rexi_plan plan_rexi(const wave_march *w, pole_kind kind, double band, double steps)
{
    const shifted_solver *solver = w->problem->solver;
    const double error = fmin(w->aim / steps / error_gain(w, band), LOOSEST_FIT);
    rexi_plan plan = {
        .settings = {.kind = kind, .step = span_of(w) / steps, .band = band, .error = error},
        .steps = steps};
    const double poles = (double)rexi_factorisations(&plan.settings);
    const double points = (double)solver->op->size, entries = (double)solver->factor_size;
    double solve = DIAGONAL_SOLVE_WORK, factor = DIAGONAL_FACTOR_WORK;
    if (!w->problem->op.grid->axes[0].fourier) {
        solve =
            SOLVE_WORK +
            (solver->shared_bytes / SHARED_BYTES_PER_WORK + entries / FACTORS_PER_WORK) / points;
        factor = FACTOR_ENTRY_WORK * entries / points;
    }
    double aside = 0;
    const double passes = steps + kept_between(w, plan.settings.step, &aside);
    plan.work = EIGENSOLVE_BYTE_WORK * solver->shared_bytes / points + poles * factor +
                (kind == POLES_UNITARY ? steps * poles * solve + aside * w->run.highest
                                       : 2 * passes * poles * solve);
    plan.bytes = rexi_bytes(&w->run, solver, &plan.settings);
    return plan;
}

static double memory_for_factors(const wave_march *w)
{
    return MEMORY_PART * memory_available(request_of(w)->state);
}

/* With a step given, the first plan that fits, at that step or a whole part of it. Without, the
 * cheapest of those whose steps end on evenly kept times, or at least of all. */
static rexi_plan best_rexi(const wave_march *w, pole_kind kind, double band)
{
    const double given = given_steps(w), available = memory_for_factors(w);
    const double intervals = (double)(w->run.kept_count - (w->run.kept_times[0] == w->run.start));
    rexi_plan best = {.work = INFINITY};
    const double units[] = {isnan(given) ? 1 : given, intervals};
    for (int pass = 0; pass < (isnan(given) ? 2 : 1); pass++) {
        const double unit = units[pass];
        for (size_t parts = 1; (double)parts * unit < MOST_STEPS;
             parts += 1 + parts / STEP_SEARCH_PART) {
            const rexi_plan plan = plan_rexi(w, kind, band, (double)parts * unit);
            const bool shortest = plan.settings.step * band < 1;
            const double allowed =
                isnan(given) && !shortest ? fmin(MODEST_BYTES, available) : available;
            const bool fits = plan.bytes < allowed;
            if (fits && plan.work < best.work)
                best = plan;
            if (shortest && !isfinite(best.work))
                best.bytes = plan.bytes;
            if (shortest || (fits && !isnan(given)))
                break;
        }
    }
    return best;
}

static bool choose_rexi(wave_march *w, rexi_plan *out)
{
    const request *r = request_of(w);
    const value poles = r->time ? r->time->arguments[REXI_POLES] : (value){VALUE_NOTHING};
    const bool driven = run_is_driven(&w->run), named = poles.kind != VALUE_NOTHING;
    pole_kind kind = driven || r->solver.team ? POLES_GAUSSIAN : POLES_UNITARY;
    if (named)
        kind = rexi_scheme_poles(r->time);
    if (driven && kind == POLES_UNITARY)
        return FAIL(r->state, r->span,
                    "unitary poles cannot follow forcing that changes in time") ||
               NOTE(r->state, "use poles = \"gaussian\", or time = polyexp()");
    REQUIRE(measure(w) && element_problem_dissect(w->problem));
    double band = scheme_number(r->time, REXI_BAND);
    if (isnan(band))
        band = BAND_MARGIN * spectrum_band(w->spectrum, fmax(w->aim, ROUNDING_AIM));
    band = fmax(fmin(band, w->run.highest), LEAST_BAND / span_of(w));
    *out = best_rexi(w, kind, band);
    if (!named && kind == POLES_UNITARY) {
        const rexi_plan shared = best_rexi(w, POLES_GAUSSIAN, band);
        if (shared.work < out->work)
            *out = shared;
    }
    return true;
}

static bool use_rexi(wave_march *w, rexi_plan plan)
{
    const request *r = request_of(w);
    rexi_settings *s = &plan.settings;
    if (!isfinite(plan.work))
        return FAIL(r->state, r->span,
                    "the factors of rexi need %.3g GB of memory at any step, and may have %.3g GB",
                    plan.bytes / 1e9, memory_for_factors(w) / 1e9) ||
               NOTE(r->state, "time = polyexp() needs none");
    REQUIRE(set_steps(w, plan.steps, plan.work));
    explain(r, "%zu factorisations, in %.3g GB%s", rexi_factorisations(s), plan.bytes / 1e9,
            plan.steps > given_steps(w) ? "; the step was divided, so that they fit" : "");
    message_add(&w->description, "rexi(step = %g, band = %.4g, poles = \"%s\")", s->step, s->band,
                s->kind == POLES_UNITARY ? "unitary" : "gaussian");
    if (r->state->check)
        return true;
    REQUIRE(check_solver(r->state, rexi_new(&w->run, w->problem->solver, s, &w->stepper), r->span));
    const double outside = rexi_error(w->stepper, w->spectrum, plan.steps);
    w->history->error = fmax(2 * outside, s->error * plan.steps * error_gain(w, s->band));
    if (outside > fmax(fmax(r->tolerance, LEAST_NOTABLE_OUTSIDE), s->error * plan.steps))
        plan_warn(
            r, r->span,
            "about %.1e of the data lies outside the band, and will be wrong; use band = %.3g, or "
            "leave it out",
            outside, BAND_MARGIN * spectrum_band(w->spectrum, fmax(w->aim, ROUNDING_AIM)));
    if (s->error * plan.steps > fmax(NOTABLE_FIT_EXCESS * r->tolerance, LEAST_NOTABLE_FIT))
        plan_warn(r, r->span, "each step may add an error of %.0e, so the run may miss tol = %g",
                  s->error, r->tolerance);
    return true;
}

bool wave_choose_scheme(wave_march *w)
{
    /* A run that is shorter than this cannot repay measuring its spectrum and factoring. */
    enum { LONG_RUN = 8000 };
    const request *r = request_of(w);

    const tensor_grid *grid = w->problem->op.grid;
    if (scheme_is(r->time, "rk4"))
        return use_rk4(w);
    const bool asked = scheme_is(r->time, "rexi");
    const bool may_win = !r->time && grid->dimension == 2 && !grid->axes[0].fourier &&
                         !run_is_driven(&w->run) && polyexp_work(w) > LONG_RUN;
    rexi_plan plan = {.work = INFINITY};
    REQUIRE(!(asked || may_win) || choose_rexi(w, &plan));
    return asked || plan.work < polyexp_work(w) ? use_rexi(w, plan) : use_polyexp(w);
}
