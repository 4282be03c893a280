#include "steady/resolve.h"

#include <math.h>

#include "base/vector.h"

enum {
    FIRST_ITERATIONS = 60, /* from a guess; an exponential gives up one unit in each */
    LATER_ITERATIONS = 30,
    PATH_ITERATIONS = 10, /* along a path, where a shorter step is cheaper than more */
    MOST_GRIDS = 80,      /* enough to halve toward a point down to rounding */
    MOST_CONFIRMATIONS = 5
};

#define ROUGH 1e-3        /* the tolerance while the grid or the path is still being found */
#define NEWTON_SHARE 0.03 /* of the tolerance */
#define TAIL_SHARE 0.25
#define TIGHTENING 0.03
#define LEAST_TAIL 4e-15
#define NOISE 1e-7 /* corrections that stall below this are put down to rounding */

#define FIRST_STRIDE 0.1
#define SHORT_STRIDE 5e-3
#define LEAST_STRIDE 1e-5
#define TIGHTEST_PATH 1e-9
#define AFTER_SUCCESS 1.6
#define AFTER_FAILURE 0.3

static double *vector_of(const steady_search *s, size_t which)
{
    return s->states.values + which * s->op->size;
}

static void copy(const steady_search *s, size_t from, size_t to)
{
    vector_combine(1, s->op->size, 1, vector_of(s, from), 0, vector_of(s, to));
}

static solver_status newton(steady_search *s, double parameter, double tolerance, size_t iterations)
{
    damped_newton how = {.parameter = parameter,
                         .tolerance = NEWTON_SHARE * tolerance,
                         .passable = fmax(tolerance, NOISE),
                         .most_iterations = iterations};
    const solver_status status = damped_newton_solve(s->solver, s->op, &how, vector_of(s, ANSWER));
    s->factorisations += how.factorisations;
    s->left = how.left;
    return status == SOLVER_OK && s->op->work > s->most_work ? SOLVER_TOO_LARGE : status;
}

static solver_status regrid(steady_search *s, regrid_goal goal, double tolerance, bool *changed)
{
    const regrid_request how = {.goal = goal,
                                .tolerance = fmax(tolerance, LEAST_TAIL),
                                .judged = vector_of(s, ANSWER),
                                .carried = &s->states};
    return s->op->regrid(s->op, &how, changed);
}

/* A grid that is still to be refined is not worth a tight solve. */
static solver_status resolve(steady_search *s, double parameter, double tolerance,
                             size_t iterations)
{
    double wanted = fmax(tolerance, ROUGH);
    for (size_t grids = 0; grids < MOST_GRIDS; grids++) {
        bool changed = false;
        TRY(newton(s, parameter, wanted, iterations));
        TRY(regrid(s, REGRID_IF_NEEDED, fmax(tolerance, s->left), &changed));
        if (!changed && (wanted == tolerance || s->left <= tolerance))
            return SOLVER_OK;
        wanted = changed ? fmax(tolerance, ROUGH * fmin(s->op->roughness, 1)) : tolerance;
        iterations = smaller(iterations, LATER_ITERATIONS);
    }
    return newton(s, parameter, tolerance, iterations);
}

solver_status steady_resolve(steady_search *s, double parameter, double tolerance)
{
    return resolve(s, parameter, TAIL_SHARE * tolerance, FIRST_ITERATIONS);
}

/* A grid that has barely resolved the equation has folds of its own, so failures tighten it. */
solver_status steady_continue(steady_search *s, double *reached)
{
    double tolerance = ROUGH / 10;
    *reached = NAN;
    TRY(resolve(s, 0, tolerance, FIRST_ITERATIONS));
    *reached = 0;
    copy(s, ANSWER, EARLIER_ANSWER);
    for (double stride = FIRST_STRIDE; *reached < 1;) {
        const double next = fmin(*reached + stride, 1);
        const solver_status status = resolve(s, next, tolerance, PATH_ITERATIONS);
        if (steady_may_recover(status) && stride > LEAST_STRIDE) {
            copy(s, EARLIER_ANSWER, ANSWER);
            stride *= AFTER_FAILURE;
            tolerance = stride < SHORT_STRIDE ? fmax(tolerance / 10, TIGHTEST_PATH) : tolerance;
            TRY(regrid(s, REGRID_IF_NEEDED, tolerance, &(bool){false}));
            continue;
        }
        TRY(status);
        TRY(regrid(s, REGRID_AHEAD, tolerance, &(bool){false}));
        copy(s, ANSWER, EARLIER_ANSWER);
        *reached = next;
        stride *= AFTER_SUCCESS;
    }
    return SOLVER_OK;
}

solver_status steady_confirm(steady_search *s, double tolerance, double *error)
{
    implicit_operator *op = s->op;
    double tail = TAIL_SHARE * tolerance, before = INFINITY;
    for (size_t round = 1;; round++, tail *= TIGHTENING) {
        bool changed = false;
        TRY(regrid(s, REGRID_ALL, tail, &changed));
        copy(s, ANSWER, EARLIER_ANSWER);
        TRY(newton(s, 1, tail, LATER_ITERATIONS));
        double *change = vector_of(s, EARLIER_ANSWER);
        vector_combine(1, op->size, 1, vector_of(s, ANSWER), -1, change);
        *error = fmax(op->norm(op, change, ALL_UNKNOWNS), s->left);
        if (*error <= tolerance || !changed || round == MOST_CONFIRMATIONS ||
            (round > 2 && *error > before / 2) || op->work > s->most_work / 4)
            return SOLVER_OK;
        before = *error;
        TRY(resolve(s, 1, TIGHTENING * tail, LATER_ITERATIONS));
    }
}
