/* Making sound triangles of a lattice that was laid on curved or tiny elements. */
#ifndef SOLVER_UNTANGLE_H
#define SOLVER_UNTANGLE_H

#include "field/cells.h"

/* For conforming triangles in the plane, nearly all anticlockwise. Afterwards each has a positive
 * area. No point is added or moved, but some may be left out. */
solver_status untangle_triangles(cell_mesh *m);

#endif
