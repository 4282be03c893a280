/* Derivatives on a short segment, by least-squares polynomials that pass through the walls.
 *
 * The second derivative is penalised by the fit's residual, which is of the order of the method on
 * smooth data and makes D + transpose(D) negative definite. The degree is the highest, up to 7,
 * for which Cholesky's method confirms that. */
#ifndef SOLVER_GRAM_DIFFERENCES_H
#define SOLVER_GRAM_DIFFERENCES_H

#include "base/base.h"

enum { SHORT_SEGMENT = 20 }; /* the least count of points that is not short */

/* Rows are points. Columns are the points, then the low and the high wall. The spacing is 1. */
typedef struct {
    double first[SHORT_SEGMENT][SHORT_SEGMENT + 2], second[SHORT_SEGMENT][SHORT_SEGMENT + 2];
    size_t degree;
} gram_differences;

void gram_differentiate(size_t count, const double gap[2], gram_differences *out);

#endif
