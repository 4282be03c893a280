/* small_multiply for processors with AVX-512, whose tiles are four times as large. */
#ifndef SOLVER_SMALL_WIDE_H
#define SOLVER_SMALL_WIDE_H

#include "linalg/small.h"

/* Returns false, and does nothing, on any other processor. */
bool small_multiply_wide(const product_shape *shape, left_factor left, const double *right,
                         double *result);

#endif
