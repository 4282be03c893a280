/* A preconditioner for indefinite problems: a sparse direct solve with three-point differences,
 * which gets the waves nearly right, between two ADI steps that mend what it gets wrong at the
 * walls. */
#ifndef SOLVER_GRAM_DIRECT_H
#define SOLVER_GRAM_DIRECT_H

#include "gram/gram_grid.h"

typedef struct direct_solver direct_solver;

/* The system is on this grid, with these coefficients. Free *out whatever the status. */
solver_status direct_new(const gram_grid *g, const line_system *system,
                         const line_coefficients *coefficients, direct_solver **out);
void direct_free(direct_solver *s);

/* -A d = r, roughly. The context is a direct_solver. */
solver_status direct_solve(void *context, const double *r, double *d);

#endif
