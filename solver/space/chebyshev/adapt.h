/* Solving a two-point problem on given pieces, or to a tolerance. */
#ifndef SOLVER_ADAPT_H
#define SOLVER_ADAPT_H

#include "space/chebyshev/bvp.h"
#include "space/chebyshev/partition.h"

typedef struct {
    double error; /* relative to the largest |u| */
    double worst; /* where it is largest */
    size_t solves;
} bvp_estimate;

/* Both take tidy breaks, and give SOLVER_SINGULAR if the problem is so to working precision.
 * Free the result whatever the status.
 *
 * This one's estimate is only a rough one, from rounding error and the last coefficients. */
solver_status bvp_solve_once(const bvp_problem *problem, const break_list *breaks, size_t modes,
                             bvp *out, bvp_estimate *estimate);

/* Adds to the breaks. A tolerance that is out of reach is no failure: see the estimate. */
solver_status bvp_adapt(const solver_context *solver, const bvp_problem *problem, double tolerance,
                        break_list *breaks, bvp *out, bvp_estimate *estimate);

#endif
