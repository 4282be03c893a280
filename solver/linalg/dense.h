/* Algebra on matrices so small that a call to LAPACK would cost more than the work. */
#ifndef SOLVER_DENSE_H
#define SOLVER_DENSE_H

#include "base/base.h"

/* A least-squares problem. `q` holds the matrix by columns, and `r` has room for columns^2. */
typedef struct {
    size_t rows, columns;
    double *q, *r;
} least_squares;

/* Factors in place. A column that lies within `cutoff` (relative) of the span of those before it
 * is left out of every fit. */
void least_squares_factor(const least_squares *problem, double cutoff);

/* Leaves the residual in `data`. */
void least_squares_solve(const least_squares *problem, double *data, double *coefficients);

/* Turns the weights of the fit's coefficients into those of its orthogonal parts, each of which is
 * how much that part magnifies errors in the data. Returns the count of parts before the first that
 * was left out, or is above `limit`. */
size_t least_squares_parts(const least_squares *problem, double *wanted, double limit);

/* From the weights of the parts to those of the data. */
void least_squares_weights(const least_squares *problem, const double *parts, double *weights);

/* Gauss-Jordan elimination on the rows [A B], which leaves inverse(A) B in place of B. */
solver_status dense_eliminate(size_t rows, size_t columns, double *matrix);

/* Whether a symmetric matrix is positive definite, by Cholesky's method. Destroys the matrix. */
bool dense_is_definite(size_t size, double *matrix);

#endif
