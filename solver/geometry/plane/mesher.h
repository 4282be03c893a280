/* A mesh of curved triangles that is as coarse as an outline allows. */
#ifndef SOLVER_MESHER_H
#define SOLVER_MESHER_H

#include "geometry/plane/arcs.h"
#include "geometry/plane/mesh.h"

/* Sides are no longer than about `longest`, which may be infinite. After SOLVER_NO_MESH the sketch
 * has the place. Free the mesh whatever the status. */
solver_status mesh_outline(sketch *s, const outline *o, double longest,
                           const solver_context *solver, mesh *out);

#endif
