/* What the user fixed stays fixed, and what is free is refined until the tolerance holds. If any
 * setting was free, a trial run then varies the one that was fixed, to show its error too. If all
 * were fixed there is one run, and no estimate. */
#include "plan/driver.h"

#include <math.h>

#include "base/vector.h"
#include "core/ranks.h"
#include "model/features.h"
#include "plan/compare.h"
#include "values/solution.h"

enum { MAX_LEVELS = 24 };

#define LOOSEST_INNER 1e-3 /* looser steps and iterations would hide the trend between runs */
#define TIGHTEST_INNER 1e-14
#define AFTER_BLOW_UP 0.01   /* a nonlinear run that blew up is tried again this much tighter, */
#define TIGHTEST_RETRY 1e-12 /* down to this */
#define ROUNDING 1e-15
#define UNASKED_TOLERANCE 1e-2 /* a trial warns above this, where no tol was given */
#define SHARED_NOISE 1e-10     /* a shared error below this is not worth a warning */

/* A first grid that fails is made much finer, by less in 3D. A later one may only have been cut
 * unluckily, and is nudged. Nudging helps only methods of higher order than this. */
#define FAILED_STRIDE 2.3
#define FAILED_STRIDE_3D 1.5
#define NUDGE 1.07
#define LEAST_NUDGED_ORDER 4.0

typedef struct {
    const method *method;
    void *context;
    strategy strategy;
    size_t blow_ups;     /* of nonlinear runs so far */
    double shared_error; /* as the latest run but a trial reported it */
} driver;

/* A run that the ranks share fails alike on all, if it fails on any. */
static bool run_once(const request *r, driver *d, grade *at, solution *out)
{
    REQUIRE(!d->method->shares_ranks || ranks_meet(r->state));
    bool ran = d->method->run(r, d->context, at, out);
    if (d->method->shares_ranks) {
        ran = ranks_settle(r->state, ran);
        if (!ran && r->coarse)
            *r->coarse = team_max(r->state->team, *r->coarse) > 0;
    }
    if (ran && at->vary == VARY_NOTHING)
        d->shared_error = at->shared_error;
    return ran;
}

/* The first run only shows the way, and each later one has less of the error to itself. */
static double inner_tolerance(const request *r, size_t level)
{
    static const double shares[] = {10, 1, 1 / 2.0, 1 / 5.0, 1 / 15.0};
    const double share = shares[smaller(level, sizeof shares / sizeof *shares - 1)];
    return fmax(fmin(r->tolerance, LOOSEST_INNER) * share, TIGHTEST_INNER);
}

/* Whether a steady field's samples leap over a band of values in which its equation changes fast.
 */
static bool leaps_a_band(const request *r, const solution *s, bool *leaps)
{
    const field *f = s->field;
    if (r->model->evolves || !f->stored)
        return true;
    const double *u = f->stored(f, 0), size = vector_largest(f->samples.count, u);
    if (!(size > 0))
        return true;
    break_list levels = {0};
    bool *seen = NULL;
    const bool found =
        find_levels(r->state, r->model, SCALAR_UNKNOWN, (range){-2 * size, 2 * size}, &levels) &&
        (ALLOCATE(seen, levels.count) || NO_MEMORY(r->state));
    for (size_t i = 0; found && levels.count > 3 && i < f->samples.count; i++)
        seen[interval_holding(levels.count - 1, levels.x, u[i])] = true;
    size_t entries = 0;
    for (size_t i = 0; found && i < levels.count; i++)
        entries += seen[i] && (i == 0 || !seen[i - 1]);
    *leaps = entries > 1;
    free(seen);
    free(levels.x);
    return found;
}

/* Only the run that is kept gets to give its warnings. */
static bool try_level(const request *r, driver *d, grade *at, bool *coarse, message *warnings,
                      solution *out)
{
    request held = *r;
    held.warnings = warnings;
    if (d->strategy.tightens) {
        const double usual = inner_tolerance(r, at->level);
        held.tolerance =
            fmax(usual * pow(AFTER_BLOW_UP, (double)d->blow_ups), fmin(usual, TIGHTEST_RETRY));
    }
    held.solver.context = &held;
    held.coarse = coarse;
    held.rough = at->level < 2;
    if (at->before && !r->model->evolves)
        held.guesses[SCALAR_UNKNOWN] = formula_field(&r->state->formulas, at->before, 0);
    message_clear(warnings);
    return run_once(&held, d, at, out);
}

/* A grid may be too coarse for its iteration to converge, or be cut unluckily. */
static bool try_grids(const request *r, driver *d, grade *at, message *warnings, solution *out)
{
    const int most_tries = r->model->dimension == 1 ? 4 : 3;
    const double first_stride = r->model->dimension == 3 ? FAILED_STRIDE_3D : FAILED_STRIDE;
    const bool may_retry = at->level < 2 || d->strategy.traits.order > LEAST_NUDGED_ORDER;
    for (int tries = 1;; tries++) {
        bool coarse = false;
        if (try_level(r, d, at, &coarse, warnings, out))
            return true;
        REQUIRE(coarse && may_retry && tries < most_tries && r->state->status == FCS_ERROR);
        explain(r, "that grid did not serve");
        solutions_empty(out);
        d->blow_ups += r->model->evolves && r->model->equations[0]->nonlinear;
        at->fineness *= at->level > 0 ? NUDGE : first_stride;
    }
}

/* Puts the finer run in `out`, with its error. */
static bool adopt_finer(const request *r, const driver *d, const grade *at, run_history *runs,
                        solution *finer, difference *change, solution *out)
{
    bool leaps = false;
    REQUIRE(solutions_differ_by(r, d->method, d->context, finer, out, change) &&
            leaps_a_band(r, finer, &leaps));
    if (leaps) {
        change->relative = 1;
        message_clear(&change->description);
        message_add(&change->description,
                    ", whose points miss a narrow band of values in which the equation changes");
    }
    solutions_swap(out, finer);
    /* Two runs may happen to take the same steps, and so share their error. */
    const double shared = d->strategy.tightens ? inner_tolerance(r, at->level) / 2 : ROUNDING;
    history_add(runs, &d->strategy.traits,
                (run_record){.fineness = at->fineness,
                             .change = change->relative,
                             .defect = change->defect,
                             .floor = shared,
                             .sure_order = at->sure_order,
                             .work = out->work});
    out->error = runs->error;
    explain(r, "error: about %.1e, from a change of %.1e and a defect of %.1e", out->error,
            change->relative, change->defect);
    return true;
}

static bool refine(const request *r, driver *d, solution *out)
{
    const convergence_traits *traits = &d->strategy.traits;
    grade at = {.fineness = 1};
    message warnings, newer;
    difference change = {.relative = 1};
    REQUIRE(try_grids(r, d, &at, &warnings, out));
    run_history runs = {0};
    history_add(&runs, traits, (run_record){.fineness = at.fineness, .work = out->work});
    out->error = 1;
    while (!r->state->check && !at.last && at.level < MAX_LEVELS) {
        const double stride = history_next_stride(&runs, traits, r->tolerance);
        if (stride == 0)
            break;
        at = (grade){.level = at.level + 1,
                     .fineness = at.fineness * stride,
                     .before = out,
                     .change = change.relative};
        solution *finer = NULL;
        REQUIRE(solutions_new(r, &finer));
        if (try_grids(r, d, &at, &newer, finer)) {
            REQUIRE(adopt_finer(r, d, &at, &runs, finer, &change, out));
            warnings = newer;
        } else { /* the runs so far stand, if they gave an estimate */
            REQUIRE(at.level > 1 && r->state->status == FCS_ERROR);
            at.last = true;
        }
        solutions_empty(finer);
    }
    pass_on_warnings(r, &warnings);
    if (out->error > r->tolerance && !r->state->check)
        plan_warn(r, r->span, "tol = %g is out of reach; the estimated error is %.1e with %s%s",
                  r->tolerance, out->error, out->method, change.description.text);
    return true;
}

/* Raises out->error to the change that a trial shows. That overstates the error of a run which
 * converges at first order or better. */
static bool add_error_of_trial(const request *r, driver *d, variation vary, solution *out)
{
    request trial = *r;
    trial.trial = true;
    trial.solver.context = &trial;
    solution *other = NULL;
    REQUIRE(solutions_new(r, &other));
    difference worst = {.relative = 1};
    if (run_once(&trial, d, &(grade){.vary = vary}, other))
        REQUIRE(solutions_differ_by(r, d->method, d->context, out, other, &worst));
    else
        REQUIRE(r->state->status == FCS_ERROR);
    solutions_empty(other);
    out->error = fmin(fmax(out->error, fmax(worst.relative, worst.defect)), 1);
    explain(r, "error: about %.1e, from a second run", out->error);
    if (out->error > (r->tolerance_given ? r->tolerance : UNASKED_TOLERANCE))
        plan_warn(r, r->span, "the estimated error is %.1e with %s%s", out->error, out->method,
                  worst.description.text);
    return true;
}

static void add_shared_error(const request *r, const driver *d, solution *out)
{
    if (isnan(out->error) || d->shared_error == 0)
        return;
    if (out->error <= r->tolerance && d->shared_error > fmax(r->tolerance, SHARED_NOISE))
        plan_warn(r, r->span, "the estimated error is %.1e with %s, from the scheme in time",
                  d->shared_error, out->method);
    out->error = fmin(fmax(out->error, d->shared_error), 1);
}

/* Half the error that a given step has on the first grid, if that is above the tolerance. */
static bool tolerance_for_step(const request *r, driver *d, double *tolerance)
{
    request quiet = *r;
    quiet.solver.context = &quiet;
    quiet.trial = true;
    solution *first = NULL;
    REQUIRE(solutions_new(r, &first));
    if (run_once(&quiet, d, &(grade){.fineness = 1}, first) &&
        add_error_of_trial(&quiet, d, VARY_STEP, first))
        *tolerance = fmax(r->tolerance, fmin(first->error / 2, LOOSEST_INNER));
    solutions_empty(first);
    return true;
}

static bool solve_on_free_grid(const request *r, driver *d, solution *out)
{
    const bool step_given = d->strategy.step == STEP_GIVEN;
    request relaxed = *r;
    relaxed.solver.context = &relaxed;
    if (step_given && d->strategy.grid_follows_step && !r->state->check)
        REQUIRE(tolerance_for_step(r, d, &relaxed.tolerance));
    REQUIRE(refine(&relaxed, d, out));
    add_shared_error(r, d, out);
    if (!step_given || r->state->check || out->error > relaxed.tolerance)
        return true;
    return add_error_of_trial(r, d, VARY_STEP, out);
}

static bool solve_on_one_grid(const request *r, driver *d, solution *out)
{
    const step_choice step = d->strategy.step;
    REQUIRE(step == STEP_FREE ? refine(r, d, out) : run_once(r, d, &(grade){.fineness = 1}, out));
    const bool adapts = d->strategy.grid == GRID_ADAPTS;
    const bool something_free =
        d->strategy.grid == GRID_DEFAULT || step == STEP_FREE || step == STEP_OWN;
    if (!(adapts ? step == STEP_GIVEN : something_free) || r->state->check ||
        out->error > r->tolerance)
        return true;
    REQUIRE(add_error_of_trial(r, d, adapts ? VARY_STEP : VARY_GRID, out));
    add_shared_error(r, d, out);
    return true;
}

bool drive(const request *r, const method *m, solution *out)
{
    driver d = {.method = m, .context = calloc(1, at_least_one(m->context_size))};
    REQUIRE(d.context || NO_MEMORY(r->state));
    bool solved = m->prepare(r, d.context, &d.strategy);
    if (solved && d.strategy.grid == GRID_FREE)
        solved = solve_on_free_grid(r, &d, out);
    else if (solved)
        solved = solve_on_one_grid(r, &d, out);
    if (m->release)
        m->release(d.context);
    free(d.context);
    return solved;
}
