/* What the two kinds of front provide to frontal.c. Each leaves in `matrices` what is still to be
 * freed, and the last of those is the remainder, if there is one. */
#ifndef SOLVER_FRONTAL_KINDS_H
#define SOLVER_FRONTAL_KINDS_H

#include "linalg/frontal.h"

/* A piece, or the rows that a front hands on, which have no entries here. */
dense_piece frontal_piece(const frontal_factors *f, const dense_piece *pieces, size_t index);

solver_status lu_factor(const solver_context *solver, frontal_factors *f, const dense_piece *pieces,
                        double **matrices);
solver_status cholesky_factor(const solver_context *solver, frontal_factors *f,
                              const dense_piece *pieces, double **matrices);

/* One front's part in a substitution. */
void lu_pass(const frontal_factors *f, const front *own, bool is_forward, size_t columns,
             double *x);
void cholesky_pass(const frontal_factors *f, const front *own, bool is_forward, size_t columns,
                   double *x);

#endif
