/* A sparse direct solve with three-point differences. It gets the waves of an indefinite problem
 * nearly right, as no cycle of ADI steps can. */
#ifndef SOLVER_GRAM_DIRECT_H
#define SOLVER_GRAM_DIRECT_H

#include "space/gram/gram_grid.h"

typedef struct direct_solver direct_solver;

/* Assembles and orders the matrix of a system on this grid, with these coefficients. Free *out
 * whatever the status. */
solver_status direct_new(const gram_grid *g, const line_system *system,
                         const line_coefficients *coefficients, direct_solver **out);
void direct_free(direct_solver *s);

/* The memory that direct_factor is expected to need. */
double direct_bytes(const direct_solver *s);

/* If it is stopped, it disposes of *direct and sets it to NULL. */
solver_status direct_factor(const solver_context *solver, direct_solver **direct);

/* Solves -A d = r in place. The context is a direct_solver that has been factored. */
solver_status direct_run(void *context, double *r_then_d);

#endif
