/* Meshes of tetrahedra. Each lists its vertices in rising order, so two that share an edge or a
 * side see it the same way round. */
#ifndef SOLVER_SOLID_MESH_H
#define SOLVER_SOLID_MESH_H

#include "geometry/mesh.h"

/* Adds a straight root, whose vertices rise. */
solver_status solid_add_root(mesh *m, const size_t vertices[MAX_CORNERS],
                             const xyz corners[MAX_CORNERS]);

/* Once all roots are added, pairs their sides and numbers their edges. SOLVER_MALFORMED if three
 * share a side, or if some vertex below the highest is in no root. */
solver_status solid_connect(mesh *m);

/* The edge between two vertices, at a fraction of its way. SOLVER_MALFORMED if there is none. */
solver_status solid_split(mesh *m, size_t from, size_t to, double at);

/* Which corner a vertex is, or NO_INDEX. */
static inline size_t corner_of(const element *e, size_t v)
{
    for (size_t k = 0; k < MAX_CORNERS; k++)
        if (e->vertices[k] == v)
            return k;
    return NO_INDEX;
}

/* The leaves that have a vertex, one after another. The first follows NO_INDEX, as NO_INDEX follows
 * the last. */
size_t next_leaf_at(const mesh *m, size_t v, size_t index);

/* The first part has the edge's lower end, and the second its higher. The new vertex comes last. */
simplex_part solid_child_part(const simplex_part *parent, size_t edge, double at, size_t which);

/* Returns which part holds a point, and turns its coordinates into that part's. */
size_t solid_enter_child(const element *e, double coordinates[MAX_CORNERS]);

#endif
