/* A steady problem on a grid that adapts between Newton's iterations. */
#ifndef SOLVER_STEADY_RESOLVE_H
#define SOLVER_STEADY_RESOLVE_H

#include "steady/damped.h"

enum { ANSWER, EARLIER_ANSWER, STEADY_VECTORS };

typedef struct {
    const solver_context *solver;
    implicit_operator *op;
    state_block states; /* STEADY_VECTORS of them, which follow the grid */
    double most_work;   /* it is SOLVER_TOO_LARGE for the operator's work to pass this */

    size_t factorisations;
    double left; /* by Newton's method */
} steady_search;

/* Whether a better guess might cure a failure. */
static inline bool steady_may_recover(solver_status status)
{
    return status == SOLVER_NOT_CONVERGED || status == SOLVER_SINGULAR || status == SOLVER_UNSTABLE;
}

/* Solves and refines until the series on the grid have decayed to the tolerance. */
solver_status steady_resolve(steady_search *s, double parameter, double tolerance);

/* Follows the solution as F's parameter goes from 0 to 1, roughly. */
solver_status steady_continue(steady_search *s, double *reached);

/* The same as steady_resolve, until a solve on a grid twice as fine confirms the tolerance, or
 * there is no more gain. That solve is the answer, and the change is its error. */
solver_status steady_confirm(steady_search *s, double tolerance, double *error);

#endif
