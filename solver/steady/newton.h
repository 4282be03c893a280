/* F(u) = 0 by damped Newton steps, each of them a steady linear solve. */
#ifndef SOLVER_NEWTON_H
#define SOLVER_NEWTON_H

#include "steady/linear.h"

typedef struct {
    size_t steps, iterations; /* of Newton's method, and of GMRES in all */
    double error;             /* the last correction, relative to u */
} newton_result;

/* Improves the guess in `u`. The status is SOLVER_UNSTABLE if F is not finite there. */
solver_status newton_solve(const solver_context *solver, const evolution *e,
                           const steady_options *options, double *u, newton_result *result);

#endif
