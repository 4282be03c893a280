/* Three-point differences: a cheap, low-order likeness of an operator, to precondition it with. */
#ifndef SOLVER_THREE_POINT_H
#define SOLVER_THREE_POINT_H

#include "geometry/grid.h"
#include "space/line/line.h"

/* A periodic axis needs three points or more. Free *out whatever the status. */
/* With the conditions of all the walls, every segment is three-point, and wall data must be zero.
 */
solver_status three_point_lines(const cut_grid *grid, size_t axis, int threads,
                                const line_coefficients *coefficients,
                                const wall_condition *conditions, line_operator **out);

#endif
