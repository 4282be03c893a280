/* A sparse direct solve with three-point differences. It gets the waves of an indefinite problem
 * nearly right, as no cycle of ADI steps can. */
#ifndef SOLVER_GRAM_DIRECT_H
#define SOLVER_GRAM_DIRECT_H

#include "gram/gram_grid.h"

typedef struct direct_solver direct_solver;

/* The system is on this grid, with these coefficients. Free *out whatever the status. */
solver_status direct_new(const gram_grid *g, const line_system *system,
                         const line_coefficients *coefficients, direct_solver **out);
void direct_free(direct_solver *s);

/* Solves -A d = r in place. The context is a direct_solver. */
solver_status direct_run(void *context, double *r_then_d);

#endif
