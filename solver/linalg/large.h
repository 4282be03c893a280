/* What small.h does, for matrices of hundreds or thousands of rows. The work goes to BLAS in tiles,
 * which the threads share, and between which it can be stopped. */
#ifndef SOLVER_LARGE_H
#define SOLVER_LARGE_H

#include "linalg/small.h"

/* As small_multiply_split. */
solver_status large_multiply(const solver_context *solver, const product_shape *shape,
                             split_array left, size_t left_stride, split_array right,
                             split_array result);

/* In place, with no pivoting. */
solver_status large_invert(const solver_context *solver, size_t size, split_array matrix);

/* Those below are stored by columns, and only their lower triangles count. */

/* Turns the first columns [A; B] of a matrix into those of its Cholesky factor. SOLVER_SINGULAR if
 * A is not positive definite. */
solver_status large_cholesky(const solver_context *solver, size_t rows, size_t columns,
                             double *panel);

/* out = -B B', where the columns of B are `stride` apart. */
solver_status large_negative_square(const solver_context *solver, size_t rows, size_t columns,
                                    const double *b, size_t stride, double *out);

#endif
