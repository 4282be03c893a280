/* Integration over any shape, as a weighted sum over lines that cut it.
 *
 * Across the lines, what a line holds is smooth between the places where its crossings change in
 * kind. At those it has a corner or a square root, which a cosine substitution removes. Panels are
 * halved where the crossings still move roughly. */
#ifndef SOLVER_SLICES_H
#define SOLVER_SLICES_H

#include "geometry/shape.h"

enum { SLICE_POINTS = 8 }; /* of Gauss's rule on each panel */

typedef struct {
    const shape *shape;
    size_t axis;                         /* of the lines */
    double panel;                        /* the widest that resolves the integrand */
    size_t parts;                        /* the fewest panels between two breaks */
    const double *breaks[MAX_DIMENSION]; /* where the integrand may not be smooth */
    size_t break_count[MAX_DIMENSION];
    solver_status (*visit)(void *context, const double point[MAX_DIMENSION], double weight,
                           const crossing_list *crossings);
    void *context;
} slicing;

solver_status shape_slice(const slicing *how);

#endif
