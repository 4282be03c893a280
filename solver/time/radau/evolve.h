/* A run of Radau steps on an implicit operator, whose grid follows the solution. */
#ifndef SOLVER_RADAU_EVOLVE_H
#define SOLVER_RADAU_EVOLVE_H

#include "time/implicit_run.h"

/* It is SOLVER_NOT_CONVERGED if no step, however short, can be taken. */
solver_status radau_evolve(const solver_context *solver, implicit_operator *op,
                           const implicit_run *run, implicit_outcome *out);

#endif
