/* Newton's method on an implicit operator's present grid. A step is damped by the size of the next
 * correction, not of the residual, so the units of the equations do not matter (Deuflhard, Newton
 * Methods for Nonlinear Problems). A trial state at which F is undefined shortens the step. */
#ifndef SOLVER_STEADY_DAMPED_H
#define SOLVER_STEADY_DAMPED_H

#include "operator/implicit.h"

typedef struct {
    double parameter; /* F takes it for the time */
    double tolerance;
    double passable; /* a correction this small is enough, once they have stopped shrinking */
    size_t most_iterations;

    size_t factorisations; /* is added to */
    double left;           /* the size of the last correction */
} damped_newton;

/* It is SOLVER_UNSTABLE if F is not finite at the start. */
solver_status damped_newton_solve(const solver_context *solver, implicit_operator *op,
                                  damped_newton *how, double *state);

#endif
