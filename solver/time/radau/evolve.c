#include "time/radau/evolve.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"
#include "time/radau/stages.h"

enum { MOST_FORCED_STEPS = 30, SLOW_ITERATIONS = 9, MOST_REGRIDS = 80 };

/* With s stages the last term of a step's series has order s. The error at its end has order 2 s,
 * or little more than s where the problem is stiff. So the term may be this power of the tolerance.
 */
#define TAIL_POWER 0.65
#define TAIL_FACTOR 0.3
#define NEWTON_SHARE 0.03
#define LEAST_TOLERANCE 1e-14

/* The next step is the usual safe part of what its error suggests, within limits. */
#define STEP_SAFETY 0.85
#define MOST_SHRINKING 0.1
#define LEAST_ORDER 1.0
#define MOST_GROWTH 4.0
#define WORTH_GROWING 1.3 /* less does not repay new factors */
#define AFTER_FAILURE 0.4
#define AFTER_LEAP 0.5
#define STRETCH 1.1 /* a step may be this much too long, to leave no sliver */

#define SLACK (1 + 1e-9) /* or only by rounding, to keep its factors */

/* With dear factors, a step changes only for this much gain, and then leaves this much room. */
#define WORTH_DEAR_GROWING 1.7
#define DEAR_SAFETY 0.85

#define FIRST_STEP 1e-3      /* parts of the run */
#define FIRST_DEAR_STEP 0.03 /* a failure costs less than the factors on the way up */
#define LONGEST_STEP 0.25
#define SHORTEST_STEP 1e-40

/* A soft start delays the data, so it takes this share of the tolerance. */
#define DELAY_SHARE 0.1
/* A solution that grows from zero, or from a corner, looks the same on all scales, and so no step
 * is short enough. One that is this part of the delay is taken anyway. */
#define FORCED_STEP 1e-3

typedef struct {
    const implicit_run *run;
    implicit_outcome *out;
    stage_solver stages;
    double span, delay, tail_tolerance;
    double reach;                     /* the longest step that should pass */
    double rejected, rejected_length; /* the error of the try before, or infinity */
    size_t kept, stop, forced;
} marcher;

static size_t stages_for(const implicit_run *run)
{
    const double few_digits = 3e-6, many_digits = 1e-10;
    if (run->stages)
        return run->stages;
    if (run->tolerance >= few_digits && !run->travels)
        return 4;
    return run->tolerance >= many_digits ? 6 : MOST_IMPLICIT_STAGES;
}

static double rounding_step(const marcher *m)
{
    return 64 * DBL_EPSILON * fabs(m->stages.time) + SHORTEST_STEP * m->span;
}

/* At the start, and wherever the data may jump. */
static solver_status restart(marcher *m)
{
    stage_solver *s = &m->stages;
    const double wait = m->run->kept_times[m->kept] - s->time;
    m->delay = fmax(DELAY_SHARE * m->run->tolerance * wait, rounding_step(m) / FORCED_STEP);
    s->is_searching = true;
    if (!s->op->soften_start || (m->run->step > 0 && m->run->soft_delay == 0))
        return SOLVER_OK;
    return s->op->soften_start(s->op, s->time + 4 * DBL_EPSILON * fabs(s->time),
                               m->run->soft_delay > 0 ? m->run->soft_delay : m->delay,
                               stages_carried(s, START));
}

static solver_status choose_end(marcher *m)
{
    const implicit_run *run = m->run;
    stage_solver *s = &m->stages;
    const double slack = rounding_step(m);
    const size_t first = m->stop;
    while (m->stop < run->stop_count && run->stops[m->stop] <= s->time + slack)
        m->stop++;
    if (m->stop > first)
        TRY(restart(m));
    double goal = run->kept_times[m->kept];
    if (m->stop < run->stop_count && run->stops[m->stop] < goal - slack)
        goal = run->stops[m->stop];
    const double stretch =
        fabs(m->reach - s->factored_length) <= (SLACK - 1) * m->reach && s->op->has_dear_factors
            ? SLACK
            : STRETCH;
    const double longest =
        run->step > 0 ? run->step * SLACK : stretch * fmin(m->reach, LONGEST_STEP * m->span);
    const double parts = ceil((goal - s->time) / longest);
    s->end = parts <= 1 ? goal : s->time + (goal - s->time) / parts;
    return SOLVER_OK;
}

static solver_status regrid(marcher *m, regrid_goal goal, const double *judged, bool *changed)
{
    stage_solver *s = &m->stages;
    const regrid_request how = {.goal = goal,
                                .tolerance = fmax(m->run->tolerance, LEAST_TOLERANCE),
                                .judged = judged,
                                .carried = &s->carried};
    TRY(s->op->regrid(s->op, &how, changed));
    s->factored_length = *changed ? 0 : s->factored_length;
    return SOLVER_OK;
}

static bool must_pass(const marcher *m, double error)
{
    const stage_solver *s = &m->stages;
    const bool gains_nothing = error > m->rejected / 2;
    return m->run->step > 0 || (s->end - s->time <= FORCED_STEP * m->delay && gains_nothing);
}

/* The error is relative to what is allowed, and infinite if Newton's method fails. A step that
 * would pass is solved again until its grid resolves it. */
static solver_status solve_step(marcher *m, double *error)
{
    stage_solver *s = &m->stages;
    stages_guess(s);
    bool changed = true;
    for (size_t grids = 0; changed; grids++) {
        bool converged = false, leapt = false;
        TRY(stages_solve(s, &converged));
        *error = converged ? stages_tail(s) / m->tail_tolerance : INFINITY;
        if (*error <= 1)
            TRY(stages_find_leap(s, &leapt));
        *error = leapt ? pow(1 / AFTER_LEAP, (double)s->rule.stages) : *error;
        if (!converged || (*error > 1 && !must_pass(m, *error)) || grids == MOST_REGRIDS)
            break;
        TRY(regrid(m, REGRID_IF_NEEDED, stages_end(s, 0), &changed));
    }
    return SOLVER_OK;
}

static solver_status accept_step(marcher *m)
{
    stage_solver *s = &m->stages;
    if (s->end == m->run->kept_times[m->kept]) {
        m->out->roughness = fmax(m->out->roughness, s->op->roughness);
        TRY(m->run->keep(m->run->context, m->kept++,
                         (motion){{stages_end(s, 0), stages_end(s, 1)}}));
    }
    if (m->run->watch)
        TRY(m->run->watch(m->run->context, s->end, stages_end(s, 0)));
    stages_advance(s);
    s->is_searching = false;
    m->rejected = INFINITY;
    m->out->time = s->time;
    m->out->steps++;
    return regrid(m, REGRID_AHEAD, stages_carried(s, START), &(bool){false});
}

static double growth(const marcher *m, double error)
{
    const stage_solver *s = &m->stages;
    if (isinf(error))
        return AFTER_FAILURE;
    double order = (double)s->rule.stages;
    if (error > 1 && m->rejected < DBL_MAX) /* at a corner, shorter steps gain much less */
        order = fmin(fmax(log(m->rejected / error) / log(m->rejected_length / (s->end - s->time)),
                          LEAST_ORDER),
                     order);
    const double wanted = pow(STEP_SAFETY, (double)s->rule.stages / order) * pow(error, -1 / order);
    const double factor = fmin(fmax(wanted, MOST_SHRINKING), MOST_GROWTH);
    if (s->op->has_dear_factors) {
        const bool grows = factor >= WORTH_DEAR_GROWING && s->iterations < SLOW_ITERATIONS &&
                           !isfinite(m->rejected);
        return error > 1 || grows ? DEAR_SAFETY * factor : 1;
    }
    const bool holds = s->iterations >= SLOW_ITERATIONS || isfinite(m->rejected) ||
                       (s->op->fixed_jacobian && factor < WORTH_GROWING);
    return holds && factor > STEP_SAFETY && error <= 1 ? 1 : factor;
}

static solver_status try_step(marcher *m)
{
    stage_solver *s = &m->stages;
    double error = INFINITY;
    TRY(choose_end(m));
    const double length = s->end - s->time;
    TRY(solve_step(m, &error));
    const bool is_forced = isfinite(error) && error > 1 && must_pass(m, error);
    const double next = is_forced ? length : length * growth(m, error);
    if (error <= 1 || is_forced) {
        const bool was_cut_short = length < m->reach / 2;
        m->reach = was_cut_short ? fmax(m->reach, next) : next;
        m->forced = is_forced && m->run->step == 0 ? m->forced + 1 : 0;
        return m->forced > MOST_FORCED_STEPS ? SOLVER_NOT_CONVERGED : accept_step(m);
    }
    m->reach = next;
    m->rejected = fmin(error, DBL_MAX);
    m->rejected_length = length;
    if (isinf(error))
        vector_clear(s->op->size, stages_carried(s, TREND));
    const bool is_stuck = m->run->step > 0 && s->is_searching;
    s->is_searching |= m->run->step > 0;
    return is_stuck || length <= rounding_step(m) ? SOLVER_NOT_CONVERGED : SOLVER_OK;
}

/* The pace of the latest tenth of the budget shows if the run can end without a great overrun. The
 * first tenth may go on the start alone. */
static solver_status march(const solver_context *solver, marcher *m)
{
    const double overrun = 3, lap = m->run->most_work / 10;
    const implicit_operator *op = m->stages.op;
    double lap_work = op->work, lap_start = 0;
    size_t laps = 0;
    TRY(restart(m));
    while (m->kept < m->run->kept_count) {
        TRY(try_step(m));
        const double done = (m->stages.time - m->run->start) / m->span;
        TRY(report_progress(solver, done));
        if (op->work < lap_work + lap)
            continue;
        const double left = overrun * m->run->most_work - op->work;
        if (laps++ > 0 && (op->work - lap_work) * (1 - done) > left * (done - lap_start))
            return SOLVER_TOO_LARGE;
        lap_work = op->work;
        lap_start = done;
    }
    return SOLVER_OK;
}

solver_status radau_evolve(const solver_context *solver, implicit_operator *op,
                           const implicit_run *run, implicit_outcome *out)
{
    const double span = run->kept_times[run->kept_count - 1] - run->start;
    *out = (implicit_outcome){.stages = stages_for(run), .time = run->start};
    marcher m = {.run = run,
                 .out = out,
                 .span = span,
                 .tail_tolerance = TAIL_FACTOR * pow(run->tolerance, TAIL_POWER),
                 .reach = (op->has_dear_factors ? FIRST_DEAR_STEP : FIRST_STEP) * span,
                 .rejected = INFINITY};
    solver_status status = stage_solver_init(&m.stages, op, out->stages, run->initial);
    m.stages.time = run->start;
    m.stages.tolerance = NEWTON_SHARE * run->tolerance;
    if (status == SOLVER_OK)
        status = march(solver, &m);
    stage_solver_free(&m.stages);
    return status;
}
