/* A problem in time. Each run controls the error of its steps, in space and in time, and runs at
 * tighter and tighter tolerances are compared until the error of the whole is within tol. */
#include <string.h>

#include "methods/interval/guess.h"
#include "methods/interval/one_run.h"
#include "methods/interval/run.h"
#include "methods/scheme.h"
#include "space/interval/plane_profile.h"
#include "values/solution.h"

enum { MOST_RUNS = 8, MOST_FAILURES = 3 };

#define FIRST_SHARE 3.0 /* of tol, for the steps of the first run */
#define LOOSEST 1e-3    /* two looser runs might agree by chance, */
#define DESPERATE 3e-2  /* but they are tried if nothing else can be afforded */
#define TIGHTEST 1e-14
#define TIGHTENING 0.03
#define MOST_TIGHTENING 1e-3
#define LEAST_TIGHTENING 0.1
#define UNRESOLVED 0.03 /* a larger error need not fall from one run to the next */
#define ROUGH_EFFORT                                                                               \
    2.0 /* the steps of a smooth solution grow by less from one run to the next                    \
         */
#define ROUGH_MARGIN 1.3
#define LEAST_POWER 0.4 /* the error falls at least as this power of the steps' tolerance */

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

/* Richardson's estimate of the finer run's error. A kink that travels gains little from a tighter
 * tolerance. It makes the steps multiply, and its error falls only as fast as they shorten. */
static double error_from(const one_run *fine, const one_run *coarse, double change)
{
    const double effort = (double)(fine->outcome.steps * fine->outcome.stages) /
                          (double)at_least_one(coarse->outcome.steps * coarse->outcome.stages);
    const double gain = pow(coarse->tolerance / fine->tolerance, LEAST_POWER);
    const double smooth = change / fmin(gain - 1, 1 / TIGHTENING);
    return fmin(fmax(smooth, effort > ROUGH_EFFORT ? ROUGH_MARGIN * change / (effort - 1) : 0), 1);
}

static bool find_gap(const request *r, const profile *fine, const profile *coarse, size_t k,
                     profile_gap *gap)
{
    *gap = r->model->dimension == 1 ? profiles_differ_by(fine, coarse, k) : (profile_gap){0, NAN};
    return r->model->dimension == 1 ||
           check_solver(r->state, spectra_differ_by(fine, coarse, k, &gap->size), r->span);
}

/* Sets each unknown's error, and finds the largest. */
static bool estimate(const marcher *m, const one_run *fine, const one_run *coarse,
                     profile_gap *largest, solution *out)
{
    const request *r = m->request;
    const component *c = m->problem->form.components;
    profile_gap worst = {0, NAN};
    for (size_t k = 0; out; k++, out = out->next) {
        out->error = fmax(fine->tolerance, fine->outcome.roughness);
        for (size_t i = 0; i < 2 * r->time_count && c[k].is_wanted; i++) {
            const size_t part = i % 2 ? c[k].partner : k;
            if (i % 2 && part == k)
                continue;
            profile_gap gap;
            REQUIRE(find_gap(r, &fine->kept[i / 2], &coarse->kept[i / 2], part, &gap));
            gap.size = error_from(fine, coarse, gap.size);
            out->error = fmax(out->error, gap.size);
            worst = gap.size > worst.size ? gap : worst;
        }
        worst.size = fmax(worst.size, fmin(out->error, 1));
    }
    *largest = worst;
    return true;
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
        REQUIRE(estimate(m, best, other, error, out));
        explain(r, "error: about %.1e", error->size);
        if (error->size <= r->tolerance ||
            (runs > 2 && error->size > before / 2 && error->size < UNRESOLVED) ||
            best->work > most_run_work(r) / 2)
            return true;
        factor = fmin(fmax(r->tolerance / error->size / 4, MOST_TIGHTENING), LEAST_TIGHTENING);
    }
    if (isfinite(error->size))
        return true;
    const one_run refused = *other;
    run_free(r, other);
    REQUIRE(run_once(m, fmin(best->tolerance / TIGHTENING, 10 * DESPERATE), other));
    REQUIRE(other->status == SOLVER_OK || fail_to_march(m, &refused));
    return estimate(m, best, other, error, out);
}

/* An unknown that starts from zero would be followed through many orders of size, and each costs
 * as much as the last where a kink persists. A loose run shows how large it gets. */
static bool find_sizes(marcher *m, one_run *pilot)
{
    const request *r = m->request;
    bool is_needed = false;
    for (size_t k = 0; k < form_field_count(&m->problem->form); k++)
        is_needed |= starts_from_zero(m, k);
    if (!is_needed || !is_hyperbolic(&m->problem->form) || m->step > 0 || takes_exponential(r))
        return true;
    REQUIRE(run_once(m, LOOSEST, pilot));
    run_free(r, pilot);
    return pilot->status == SOLVER_OK || pilot->status == SOLVER_NOT_CONVERGED ||
           pilot->status == SOLVER_TOO_LARGE || fail_to_march(m, pilot);
}

/* Whether any unknown that has dwindled is yet to be given up as dead. */
static bool give_up_dwindled(marcher *m)
{
    bool any = false;
    for (size_t k = 0; k < form_field_count(&m->problem->form); k++) {
        any |= m->has_dwindled[k] && !m->has_died[k];
        m->has_died[k] |= m->has_dwindled[k];
    }
    return any;
}

/* What is left of an unknown that has decayed far may be the errors that it made at its height, or
 * the rounding errors of the others. If tol cannot be met beside that, it is met beside the peak.
 */
static bool reach_tolerance(marcher *m, one_run *best, one_run *other, profile_gap *error,
                            solution *out)
{
    const request *r = m->request;
    for (;;) {
        const bool solved = make_first_run(m, best) && refine(m, best, other, error, out);
        const bool is_met = solved && error->size <= r->tolerance;
        if (is_met || (!solved && r->state->status != FCS_ERROR) || !give_up_dwindled(m))
            return solved;
        run_free(r, best);
        run_free(r, other);
    }
}

static void warn_of_deaths(const marcher *m, const one_run *run)
{
    const request *r = m->request;
    for (size_t k = 0; k < form_field_count(&m->problem->form); k++)
        if (run->has_died[k] && m->problem->form.components[k].partner >= k)
            plan_warn(r, r->span,
                      "%s dies away into the errors of the run, so tol is relative to its peak",
                      r->model->problem->unknowns[k]);
}

static bool solve(marcher *m, one_run *best, one_run *other, solution *out)
{
    const request *r = m->request;
    profile_gap error = {INFINITY, NAN};
    REQUIRE(find_sizes(m, best) && reach_tolerance(m, best, other, &error, out) &&
            judge_balance(r, m->problem, best->imbalance, error.size));
    warn_of_deaths(m, best);
    out->steps = best->outcome.steps;
    (void)snprintf(out->method, sizeof out->method, "%.150s", best->name.text);
    for (size_t k = 0; k < form_field_count(&m->problem->form); k++)
        memcpy(solution_for(out, k)->visited, best->visited[k], sizeof out->visited);
    message place = {.length = 0};
    if (isfinite(error.place))
        message_add(&place, ", and is largest near x = %.6g", error.place);
    if (error.size > r->tolerance)
        plan_warn(r, r->span, "tol = %g is out of reach; the estimated error is %.1e with %s%s",
                  r->tolerance, error.size, out->method, place.text);
    return keep_profiles(r, m->problem, best->kept, out);
}

bool interval_march(const request *r, const interval_problem *p, double stretch, solution *out)
{
    const double step = scheme_number(r->time, takes_exponential(r) ? WAVE_STEP : SDC_STEP);
    marcher m = {.request = r, .problem = p, .step = isnan(step) ? 0 : stretch * step};
    REQUIRE(make_start(r, &p->form, &m.start));
    one_run best = {.kept = NULL}, other = {.kept = NULL};
    const bool solved = solve(&m, &best, &other, out);
    run_free(r, &best);
    run_free(r, &other);
    grid_close(&m.grid);
    return solved;
}
