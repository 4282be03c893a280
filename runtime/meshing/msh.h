/* Reading Gmsh's meshes, in the text form of its format 2.2. */
#ifndef RUNTIME_MESHING_MSH_H
#define RUNTIME_MESHING_MSH_H

#include "geometry/solid/curving.h"

/* The text is two files: straight tetrahedra, and then the same surfaces as triangles of a degree.
 * Their points are matched by their coordinates, and then lose a placement. SOLVER_MALFORMED for
 * any other text. Free the mesh whatever the status. */
solver_status msh_read(const char *text, size_t degree, const similarity *placement,
                       rough_mesh *out);

#endif
