/* Long steps for a linear implicit operator that conserves energy, on a grid that stays as it is.
 */
#ifndef SOLVER_REXI_EXPONENTIAL_H
#define SOLVER_REXI_EXPONENTIAL_H

#include "time/implicit_run.h"

typedef enum { EXPONENTIAL_RATIONAL, EXPONENTIAL_POLYNOMIAL } exponential_kind;

/* The run's step is the longest, and `band` a first guess at the highest frequency; either may be
 * 0. It is SOLVER_UNSTABLE if the operator does not conserve energy. */
solver_status exponential_evolve(const solver_context *solver, implicit_operator *op,
                                 const implicit_run *run, exponential_kind kind, double band,
                                 implicit_outcome *out);

#endif
