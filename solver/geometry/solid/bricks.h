/* Meshes of solids whose walls and interfaces are all at right angles to the axes. The planes cut
 * such a solid into bricks, and each brick is six tetrahedra (Kuhn). */
#ifndef SOLVER_BRICKS_H
#define SOLVER_BRICKS_H

#include "base/breaks.h"
#include "geometry/solid/curving.h"

/* Adds the planes of a solid's walls. Clears *is_bricks if it has any other wall. */
solver_status add_brick_planes(const shape *s, break_list planes[MAX_DIMENSION], bool *is_bricks);

/* The planes rise, and take in the ends of the solid's box. Free the mesh whatever the status. */
solver_status mesh_bricks(const shape *s, const break_list planes[MAX_DIMENSION], rough_mesh *out);

#endif
