/* The two sides of a wall that is thinner than a cell, which interpolation must not mix. */
#ifndef SOLVER_SIDES_H
#define SOLVER_SIDES_H

#include "geometry/grid.h"

/* The indices corner[k] <= i < corner[k] + counts[k]. */
typedef struct {
    ptrdiff_t corner[MAX_DIMENSION];
    size_t counts[MAX_DIMENSION];
} index_box;

/* Whether some grid line along `axis` has points of the box on both sides of a wall. */
bool grid_box_is_divided(const cut_grid *grid, const index_box *box, size_t axis);

/* The nearest corner of the cell around a place that is joined to the place through the domain.
 * `cell` is the place in cells. If there is no such corner, `index` is left as it was. */
solver_status grid_joined_corner(const cut_grid *grid, const double cell[MAX_DIMENSION],
                                 ptrdiff_t index[MAX_DIMENSION]);

#endif
