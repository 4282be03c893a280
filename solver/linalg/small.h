/* Products and elimination on an element's matrices, whose sides are from 2 to a few hundred. At
 * such sizes BLAS spends longer in packing its operands than in arithmetic. All are stored by rows.
 */
#ifndef SOLVER_SMALL_H
#define SOLVER_SMALL_H

#include "linalg/split.h"

/* A right factor, and a matrix to eliminate in, must be followed by so many readable numbers. */
enum { OVERREAD = 8 };

/* Entry (i, k) is at i * down + k * across, so a transpose costs nothing. */
typedef struct {
    const double *values;
    size_t down, across;
} left_factor;

typedef struct {
    size_t rows, inner, columns;
    size_t right_stride, result_stride;
    bool adds; /* to the result, rather than replacing it */
} product_shape;

void small_multiply(const product_shape *shape, left_factor left, const double *right,
                    double *result);

/* Where all three are real, or all complex. The left factor is stored by rows. It is changed, and
 * then restored. */
void small_multiply_split(const product_shape *shape, split_array left, size_t left_stride,
                          split_array right, split_array result);

/* The left factor is some vectors. If the right one is complex they are the two parts of one, and
 * are destroyed. */
void small_multiply_vectors(product_shape shape, double *vectors, size_t stride, split_array right,
                            double *result);

enum { PANEL = 8 };

/* Gauss-Jordan elimination of the first `count` unknowns, in order. It turns [A B; C D] into
 * [inverse(A), inverse(A) B; -C inverse(A), D - C inverse(A) B]. `work` holds 2 PANEL (size + 1)
 * numbers. Returns whether every pivot was positive. */
bool small_eliminate(size_t size, size_t count, double *matrix, double *work);

/* The same for a complex matrix, with twice the work space. */
void small_eliminate_complex(size_t size, size_t count, split_array matrix, double *work);

#endif
