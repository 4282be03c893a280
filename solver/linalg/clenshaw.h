/* Short Chebyshev series on [-1, 1]. */
#ifndef SOLVER_CLENSHAW_H
#define SOLVER_CLENSHAW_H

#include <stddef.h>

double chebyshev_sum(size_t degree, const double *terms, double x);

/* Into another array, with respect to a time in which the series' interval has this half length. */
void chebyshev_derivative(size_t degree, const double *terms, double half_length, double *out);

#endif
