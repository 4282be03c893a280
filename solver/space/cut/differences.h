/* q D^2 + p D on a short segment, by least-squares polynomials that pass through the walls.
 *
 * The operator is penalised by the fit's residual, which is of the order of the method on smooth
 * data and makes the operator dissipative. The degree is the highest, up to 7, for which Cholesky's
 * method confirms that. */
#ifndef SOLVER_GRAM_DIFFERENCES_H
#define SOLVER_GRAM_DIFFERENCES_H

#include "base/base.h"

enum { SHORT_SEGMENT = 20 }; /* the least count of points that is not short */

typedef struct {
    size_t count;
    double gap[2], q[SHORT_SEGMENT], p[SHORT_SEGMENT]; /* in cells */
} gram_segment;

/* Rows are points. Columns are the points, then the low and the high wall. */
typedef struct {
    double entries[SHORT_SEGMENT][SHORT_SEGMENT + 2];
    size_t degree;
} gram_matrix;

void gram_discretise(const gram_segment *s, gram_matrix *out);

#endif
