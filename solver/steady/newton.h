/* F(u) = 0 by damped Newton steps. */
#ifndef SOLVER_NEWTON_H
#define SOLVER_NEWTON_H

#include "operator/operator.h"

typedef struct {
    size_t steps, iterations; /* of Newton's method, and of GMRES in all */
    double error;             /* the last correction, relative to u */
} newton_result;

/* Improves the guess in `u`. The status is SOLVER_UNSTABLE if F is not finite there. */
solver_status newton_solve(const solver_context *solver, discrete_operator *op, double tolerance,
                           double *u, newton_result *result);

#endif
