/* A step is damped until the correction that would follow it is smaller (Deuflhard's test, which no
 * scaling of the equations can mislead). If that fails, pseudo-transient continuation follows the
 * problem in time from the guess, by implicit Euler steps of growing length, until Newton's method
 * can take over. */
#include "steady/newton.h"

#include <math.h>

#include "base/vector.h"
#include "steady/linear.h"

enum { MAX_STEPS = 50, MAX_PSEUDO_STEPS = 120, RESTART = 80, MOST_ITERATIONS = 200, ARRAYS = 5 };

/* The tolerances of the linear solves. A step's is the last step's size, within these limits, which
 * keeps the convergence nearly quadratic. */
#define LOOSEST_STEP 1e-2
#define TIGHTEST_STEP 1e-4
#define TEST_TOLERANCE 0.3 /* the correction in Deuflhard's test is only measured */
#define PSEUDO_TOLERANCE 0.1

#define DAMPING 4.0         /* each trial takes this much less of the step */
#define LEAST_DAMPED 1e-4   /* a damped step that moves u by a smaller part makes no headway */
#define LEAST_PART 1e-30    /* of a step, where u is zero */
#define NEAR_ROUNDING 1e-9  /* a step this small may fail the test through rounding error alone */
#define HUGE_RESIDUAL 1e140 /* whose square would be near overflow */
#define HUGE_STATE 1e100

/* Once u has grown by the first factor from the guess, its residual must have shrunk by the second.
 */
#define RUNAWAY 1e4
#define LEAST_GAIN 0.1

/* Steps toward u = 0 never become small beside u. Once u is this part of the guess, zero is tried:
 * at once for the first, which no choice of units explains, and on failure for the second. */
#define VANISHED 1e-40
#define DWINDLED 1e-6

/* A pseudo-step is refused, kept, doubled or quadrupled by the part of u that it changes. They end
 * once they are this many times the slowest decay time. */
#define REFUSED_CHANGE 0.5
#define FAIR_CHANGE 0.25
#define SMALL_CHANGE 0.05
#define LONGEST_PSEUDO_STEP 100.0

typedef struct {
    const solver_context *solver;
    discrete_operator *op;
    double tolerance, shift, guess_size, guess_residual;
    newton_result *result;
    double *residual, *step, *trial, *next, *guess;
} newton;

static void combine(const newton *n, double a, const double *x, double b, double *y)
{
    vector_combine(n->solver->threads, n->op->size, a, x, b, y);
}

static solver_status find_residual(const newton *n, const double *u)
{
    return n->op->residual(n->op, just_once(0), u, NULL, n->residual);
}

/* d = inverse(shift M - J) F(u). Sets *size to its root mean square, or to infinity if there is
 * none. */
static solver_status correct(newton *n, const double *u, double tolerance, double *d, double *size)
{
    discrete_operator *op = n->op;
    *size = INFINITY;
    TRY(find_residual(n, u));
    if (!(operator_norm(op, n->residual) < HUGE_RESIDUAL))
        return SOLVER_OK;
    const linear_options options = {.tolerance = tolerance,
                                    .restart = RESTART,
                                    .shift = n->shift,
                                    .most_iterations = MOST_ITERATIONS};
    linear_result reached;
    const solver_status status = linear_solve(n->solver, op, &options, n->residual, d, &reached);
    n->result->iterations += reached.iterations + 2;
    if (status == SOLVER_SINGULAR || (status == SOLVER_NOT_CONVERGED && !(reached.error < 1)))
        return SOLVER_OK;
    const double found =
        sqrt(team_dot(op->team, n->solver->threads, op->size, d, d) / op->total_size);
    *size = isnan(found) ? INFINITY : found;
    return status == SOLVER_NOT_CONVERGED ? SOLVER_OK : status;
}

static void try_part_of_step(const newton *n, const double *u, double part)
{
    combine(n, 1, u, 0, n->trial);
    combine(n, part, n->step, 1, n->trial);
}

static double relative(const newton *n, const double *d, const double *u)
{
    const double change = operator_norm(n->op, d);
    return change > 0 ? change / operator_norm(n->op, u) : 0;
}

static bool has_shrunk(const newton *n, const double *u, double part)
{
    return operator_norm(n->op, u) < part * n->guess_size;
}

/* Sets u to zero if F(0) = 0, and otherwise fails. */
static solver_status try_zero(newton *n, double *u)
{
    vector_clear(n->op->size, n->trial);
    TRY(find_residual(n, n->trial));
    if (operator_norm(n->op, n->residual) != 0)
        return SOLVER_NOT_CONVERGED;
    vector_clear(n->op->size, u);
    n->result->error = 0;
    return SOLVER_OK;
}

/* Leaves in `trial` the end of the longest part of the step that passes the test, and in `next`
 * the correction there. The part is 0 where only rounding error is left. */
static solver_status damp(newton *n, const double *u, double size, double *part)
{
    if (isinf(size))
        return SOLVER_NOT_CONVERGED;
    const double reach = operator_norm(n->op, n->step);
    const double least_move = LEAST_DAMPED * operator_norm(n->op, u);
    for (*part = 1;;) {
        double next_size = INFINITY;
        try_part_of_step(n, u, *part);
        TRY(correct(n, n->trial, TEST_TOLERANCE, n->next, &next_size));
        if (next_size < (1 - *part / 4) * size)
            return SOLVER_OK;
        if (n->result->error < NEAR_ROUNDING) {
            *part = 0;
            return SOLVER_OK;
        }
        *part /= DAMPING;
        if (*part * reach < least_move || *part < LEAST_PART)
            return SOLVER_NOT_CONVERGED;
    }
}

static solver_status take_damped_steps(newton *n, double *u)
{
    newton_result *result = n->result;
    n->shift = 0;
    result->error = 1;
    for (size_t i = 0; i < MAX_STEPS; i++, result->steps++) {
        double size = 0, part = 0;
        TRY(n->op->linearise(n->op, 0, u));
        TRY(correct(n, u, fmax(fmin(result->error, LOOSEST_STEP), TIGHTEST_STEP), n->step, &size));
        try_part_of_step(n, u, 1);
        result->error = isinf(size) ? INFINITY : relative(n, n->step, n->trial);
        const bool converged = !(result->error > n->tolerance);
        if (!converged)
            TRY(damp(n, u, size, &part));
        if (converged || part > 0)
            combine(n, 1, n->trial, 0, u);
        /* The next correction is known only roughly, and so must pass with a margin. */
        if (part == 0 || (part == 1 && relative(n, n->next, u) <= n->tolerance / 4))
            return SOLVER_OK;
        if (has_shrunk(n, u, VANISHED) && try_zero(n, u) == SOLVER_OK)
            return SOLVER_OK;
    }
    return SOLVER_NOT_CONVERGED;
}

/* A nearly singular Jacobian may throw u so far that every later step looks small beside it. Then
 * the residual stays large, even when the steps are taken down to rounding. */
static solver_status refuse_runaway(newton *n, double *u)
{
    if (!(operator_norm(n->op, u) > RUNAWAY * n->guess_size))
        return SOLVER_OK;
    const double expected = LEAST_GAIN * n->guess_residual, tolerance = n->tolerance;
    TRY(find_residual(n, u));
    if (operator_norm(n->op, n->residual) <= expected)
        return SOLVER_OK;
    n->tolerance = fmin(tolerance, NEAR_ROUNDING);
    const solver_status status = take_damped_steps(n, u);
    n->tolerance = tolerance;
    TRY(status);
    TRY(find_residual(n, u));
    return operator_norm(n->op, n->residual) <= expected ? SOLVER_OK : SOLVER_SINGULAR;
}

static solver_status take_steps(newton *n, double *u)
{
    solver_status status = take_damped_steps(n, u);
    if (status == SOLVER_OK)
        status = refuse_runaway(n, u);
    const bool failed = status == SOLVER_NOT_CONVERGED || status == SOLVER_SINGULAR;
    return failed && has_shrunk(n, u, DWINDLED) ? try_zero(n, u) : status;
}

/* The shift is one over the step. The first step may change u freely, as the guess may be zero. */
static solver_status continue_in_pseudo_time(newton *n, double *u)
{
    discrete_operator *op = n->op;
    TRY(op->linearise(op, 0, u));
    n->shift = op->fastest;
    for (size_t i = 0; i < MAX_PSEUDO_STEPS && n->shift > op->slowest / LONGEST_PSEUDO_STEP; i++) {
        double size = 0;
        TRY(correct(n, u, PSEUDO_TOLERANCE, n->step, &size));
        try_part_of_step(n, u, 1);
        const double change = isinf(size) ? INFINITY : relative(n, n->step, u);
        if (change > REFUSED_CHANGE && (i > 0 || isinf(size))) {
            n->shift *= 4;
            continue;
        }
        combine(n, 1, n->trial, 0, u);
        if (!(operator_norm(op, u) < HUGE_STATE))
            return SOLVER_NOT_CONVERGED;
        TRY(op->linearise(op, 0, u));
        if (change < SMALL_CHANGE)
            n->shift /= 4;
        else if (change < FAIR_CHANGE)
            n->shift /= 2;
    }
    return SOLVER_OK;
}

static solver_status run(newton *n, double *u)
{
    TRY(find_residual(n, u));
    n->guess_residual = operator_norm(n->op, n->residual);
    if (isinf(n->guess_residual))
        return SOLVER_UNSTABLE;
    combine(n, 1, u, 0, n->guess);
    n->guess_size = operator_norm(n->op, u);
    const solver_status status = take_steps(n, u);
    if (status != SOLVER_NOT_CONVERGED && status != SOLVER_SINGULAR)
        return status;
    combine(n, 1, n->guess, 0, u);
    TRY(continue_in_pseudo_time(n, u));
    return take_steps(n, u);
}

solver_status newton_solve(const solver_context *solver, discrete_operator *op, double tolerance,
                           double *u, newton_result *result)
{
    const size_t size = op->size;
    double *storage = vector_new(ARRAYS * size);
    *result = (newton_result){0};
    if (!storage)
        return SOLVER_NO_MEMORY;
    newton n = {.solver = solver,
                .op = op,
                .tolerance = tolerance,
                .result = result,
                .residual = storage,
                .step = storage + size,
                .trial = storage + 2 * size,
                .next = storage + 3 * size,
                .guess = storage + 4 * size};
    const solver_status status = run(&n, u);
    free(storage);
    return status;
}
