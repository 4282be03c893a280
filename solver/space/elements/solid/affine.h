/* The matrices of a straight tetrahedron whose coefficients are constant, as sums of those of the
 * reference tetrahedron. */
#ifndef SOLVER_SOLID_AFFINE_H
#define SOLVER_SOLID_AFFINE_H

#include "space/elements/reference.h"

/* Makes ref->affine, unless that is done. The shapes' inner table must be there. */
solver_status affine_need(reference *ref);

/* Adds to matrix[trial * stride + test] the integral of coefficients[i][j] times the test
 * function's value or derivative i, and the trial function's j. */
void affine_matrix(const reference *ref, const xyz slopes[MAX_DIMENSION],
                   double coefficients[SLOTS][SLOTS], size_t stride, double *matrix);

#endif
