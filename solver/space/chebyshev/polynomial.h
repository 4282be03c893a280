/* Factoring a constant-coefficient operator. */
#ifndef SOLVER_POLYNOMIAL_H
#define SOLVER_POLYNOMIAL_H

#include "space/chebyshev/series.h"

/* D^degree + sum of c[s] D^s. */
typedef struct {
    size_t degree;
    double c[MAX_ORDER];
} monic;

/* Splits it into real factors of degree 1 and 2, the stiffest first, and returns their count. An
 * even polynomial gets factors D^2 + c where it can. If no factors multiply back to it within
 * rounding error, it is its own single factor. */
size_t monic_factor(const monic *p, monic factors[MAX_ORDER]);

#endif
