/* Meshes of triangles, whose edges are numbered. */
#ifndef SOLVER_PLANE_MESH_H
#define SOLVER_PLANE_MESH_H

#include "geometry/mesh.h"

/* Makes the elements, edges and vertices of a mesh that has only roots. Triangles that touch at a
 * point alone get a vertex each. SOLVER_MALFORMED if the twins do not pair. */
solver_status mesh_connect(mesh *m);

/* At a fraction of its way. The first part keeps its number, and the second takes the next. */
solver_status mesh_split_edge(mesh *m, size_t edge, double at);

/* The vertex at the start (0) or the end (1) of an edge. */
size_t edge_vertex(const mesh *m, size_t edge, size_t end);

/* The side of a root that an edge lies on, if that is a wall or an interface; or NULL. */
const root_side *edge_outline(const mesh *m, size_t edge);

/* The part of the boundary that an edge is in, or NO_INDEX. */
size_t edge_part(const mesh *m, size_t edge);

static inline double element_side_length(const mesh *m, const element *e, size_t side)
{
    return element_edge_length(m, e, side, (side + 1) % 3);
}

/* The first part has the corners (start of the side, new vertex, apex), and the second (new vertex,
 * end of the side, apex). */
simplex_part plane_child_part(const simplex_part *parent, size_t side, double at, size_t which);

/* Returns which part holds a point, and turns its coordinates into that part's. */
size_t plane_enter_child(const element *e, double coordinates[MAX_CORNERS]);

#endif
