/* Refining a mesh: evenly, toward a vertex, or toward an edge. */
#ifndef SOLVER_GRADING_H
#define SOLVER_GRADING_H

#include "geometry/plane/mesh.h"

/* Halves a leaf's longest side, and first those of any neighbours that would be left flat (Rivara).
 */
solver_status mesh_bisect(mesh *m, size_t index);

/* Adds one layer around each vertex that is `hot`, of the first `count`. The edges that are
 * `spared`, of the first `spared_count`, stay whole, so that the layer runs along them. */
solver_status mesh_peel(mesh *m, const bool *hot, size_t count, const bool *spared,
                        size_t spared_count);

/* Readies hot vertices for layers. No leaf is left with two of them, or with a wide angle at one,
 * in which layers would converge slowly. */
solver_status mesh_isolate(mesh *m, const bool *hot, size_t count);

/* So many layers along each of the first edges. */
solver_status mesh_add_edge_layers(mesh *m, const size_t *layers, size_t count);

/* Splits each leaf that has two sides on walls, through the corner between them. With the velocity
 * given on both, a pressure would be all but free there. */
solver_status mesh_split_ears(mesh *m);

#endif
