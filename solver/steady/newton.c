/* A step is damped until the correction that would follow it is smaller (Deuflhard's test, which no
 * scaling of the equations can mislead). If that fails, implicit Euler steps of growing length
 * follow the problem in time from the guess, until Newton's method can take over. */
#include "steady/newton.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"

enum { MAX_STEPS = 50, MAX_RELAXATIONS = 120 };

/* Steps toward u = 0 never become small beside u. Once u is this part of the guess, zero is tried:
 * at once for the first, which no choice of units explains, and on failure for the second. */
#define VANISHED 1e-40
#define DWINDLED 1e-6

typedef struct {
    const solver_context *solver;
    const evolution *e;
    steady_options linear;
    double tolerance;
    newton_result *result;
    size_t size;
    double guess_size;
    double *rate, *step, *trial, *next, *guess;
} newton;

static solver_status copy_rate(void *context, double time, double *values)
{
    (void)time;
    const newton *n = context;
    memcpy(values, n->rate, n->size * sizeof *values);
    return SOLVER_OK;
}

/* d = inverse(sigma - J) F(u). Sets *size to its root mean square, or to infinity if there is none.
 */
static solver_status correct(newton *n, const double *u, double tolerance, double *d, double *size)
{
    *size = INFINITY;
    TRY(n->e->rate(n->e->context, 0, u, n->rate));
    if (!(team_largest(n->e->system->team, n->size, n->rate) < 1e140))
        return SOLVER_OK;
    line_system system = *n->e->system;
    memset(system.walls, 0, sizeof system.walls);
    system.source = (data_source){copy_rate, n};
    n->linear.tolerance = tolerance;
    steady_result reached = {0};
    const solver_status status = steady_solve(n->solver, &system, &n->linear, d, &reached);
    n->result->iterations += reached.iterations + 2;
    if (status == SOLVER_SINGULAR || (status == SOLVER_NOT_CONVERGED && !(reached.error < 1)))
        return SOLVER_OK;
    const double found = sqrt(team_dot(n->e->system->team, n->solver->threads, n->size, d, d) /
                              line_system_size(n->e->system));
    *size = isnan(found) ? INFINITY : found;
    return status == SOLVER_NOT_CONVERGED ? SOLVER_OK : status;
}

static void move(const newton *n, const double *from, double part, double *to)
{
    vector_combine(n->solver->threads, n->size, 1, from, 0, to);
    vector_combine(n->solver->threads, n->size, part, n->step, 1, to);
}

static double relative(const newton *n, const double *d, const double *u)
{
    const double change = team_largest(n->e->system->team, n->size, d);
    return change > 0 ? change / team_largest(n->e->system->team, n->size, u) : 0;
}

static bool has_shrunk(const newton *n, const double *u, double part)
{
    return team_largest(n->e->system->team, n->size, u) < part * n->guess_size;
}

/* Sets u to zero if F(0) = 0, and otherwise fails. */
static solver_status try_zero(newton *n, double *u)
{
    memset(n->trial, 0, n->size * sizeof *n->trial);
    TRY(n->e->rate(n->e->context, 0, n->trial, n->rate));
    if (team_largest(n->e->system->team, n->size, n->rate) != 0)
        return SOLVER_NOT_CONVERGED;
    memset(u, 0, n->size * sizeof *u);
    n->result->error = 0;
    return SOLVER_OK;
}

static solver_status take_damped_steps(newton *n, double *u)
{
    newton_result *result = n->result;
    n->linear.sigma = 0;
    result->error = 1;
    for (size_t i = 0; i < MAX_STEPS; i++, result->steps++) {
        double size = 0, next_size = INFINITY, part = 4;
        TRY(n->e->linearise(n->e->context, 0, u));
        TRY(correct(n, u, fmax(fmin(result->error, 1e-2), 1e-4), n->step, &size));
        move(n, u, 1, n->trial);
        result->error = isinf(size) ? INFINITY : relative(n, n->step, n->trial);
        while (result->error > n->tolerance && !(next_size < (1 - part / 4) * size)) {
            part /= 4;
            if (part < 1 && result->error < 1e-9) /* at rounding error */
                return SOLVER_OK;
            if (isinf(size) ||
                part * team_largest(n->e->system->team, n->size, n->step) <
                    1e-4 * team_largest(n->e->system->team, n->size, u) * (part < 1) ||
                part < 1e-30)
                return SOLVER_NOT_CONVERGED;
            move(n, u, part, n->trial);
            TRY(correct(n, n->trial, 0.3, n->next, &next_size));
        }
        vector_combine(n->solver->threads, n->size, 1, n->trial, 0, u);
        if (result->error <= n->tolerance ||
            (part == 1 && relative(n, n->next, u) <= n->tolerance / 4))
            return SOLVER_OK;
        if (has_shrunk(n, u, VANISHED) && try_zero(n, u) == SOLVER_OK)
            return SOLVER_OK;
    }
    return SOLVER_NOT_CONVERGED;
}

static solver_status take_steps(newton *n, double *u)
{
    const solver_status status = take_damped_steps(n, u);
    const bool failed = status == SOLVER_NOT_CONVERGED || status == SOLVER_SINGULAR;
    return failed && has_shrunk(n, u, DWINDLED) ? try_zero(n, u) : status;
}

/* Each step may change u by a fair part of its size. */
static solver_status relax(newton *n, double *u)
{
    const line_system *system = n->e->system;
    TRY(n->e->linearise(n->e->context, 0, u));
    n->linear.sigma = line_system_fastest(system);
    for (size_t i = 0; i < MAX_RELAXATIONS && n->linear.sigma > system->axes[0]->slowest / 100;
         i++) {
        double size = 0;
        TRY(correct(n, u, 0.1, n->step, &size));
        move(n, u, 1, n->trial);
        const double change = isinf(size) ? INFINITY : relative(n, n->step, u);
        if (change > 0.5 && (i > 0 || isinf(size))) {
            n->linear.sigma *= 4;
            continue;
        }
        vector_combine(n->solver->threads, n->size, 1, n->trial, 0, u);
        if (!(team_largest(n->e->system->team, n->size, u) < 1e100))
            return SOLVER_NOT_CONVERGED;
        TRY(n->e->linearise(n->e->context, 0, u));
        n->linear.sigma /= change < 0.05 ? 4 : change < 0.25 ? 2 : 1;
    }
    return SOLVER_OK;
}

static solver_status run(newton *n, double *u)
{
    TRY(n->e->rate(n->e->context, 0, u, n->rate));
    if (isinf(team_largest(n->e->system->team, n->size, n->rate)))
        return SOLVER_UNSTABLE;
    memcpy(n->guess, u, n->size * sizeof *u);
    n->guess_size = team_largest(n->e->system->team, n->size, u);
    const solver_status status = take_steps(n, u);
    if (status != SOLVER_NOT_CONVERGED && status != SOLVER_SINGULAR)
        return status;
    memcpy(u, n->guess, n->size * sizeof *u);
    TRY(relax(n, u));
    return take_steps(n, u);
}

solver_status newton_solve(const solver_context *solver, const evolution *e,
                           const steady_options *options, double *u, newton_result *result)
{
    const size_t size = e->system->points;
    double *storage = vector_new(5 * size);
    *result = (newton_result){0};
    if (!storage)
        return SOLVER_NO_MEMORY;
    newton n = {solver,
                e,
                *options,
                options->tolerance,
                result,
                size,
                0,
                storage,
                storage + size,
                storage + 2 * size,
                storage + 3 * size,
                storage + 4 * size};
    n.linear.most_iterations = 200;
    const solver_status status = run(&n, u);
    free(storage);
    return status;
}
