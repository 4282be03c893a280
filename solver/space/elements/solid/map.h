#ifndef SOLVER_SOLID_MAP_H
#define SOLVER_SOLID_MAP_H

#include "space/elements/geometry.h"

/* geometry_of, for a part of a tetrahedron. */
void solid_geometry(const tetrahedron *root, const simplex_part *part, const collapsed_grid *grid,
                    size_t which, element_geometry *out);

#endif
