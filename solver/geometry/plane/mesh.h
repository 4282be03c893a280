/* A conforming mesh that can be refined. Its roots are curved triangles, and every element is a
 * straight part of its root's reference triangle. So refining needs no geometry, and cannot make an
 * element invalid. The one operation is to split an edge, and with it the elements on both sides.
 */
#ifndef SOLVER_MESH_H
#define SOLVER_MESH_H

#include "geometry/plane/triangle.h"

typedef struct {
    size_t twin; /* 3 root + side of the same edge, maybe across a period; NO_INDEX on a wall */
    size_t part; /* of the boundary, or NO_INDEX */
    wall_label label; /* of a wall */
    bool on_outline;  /* a wall or an interface */
} root_side;

typedef struct {
    triangle shape;
    root_side sides[3];
    size_t material;
} root_triangle;

/* Side i runs from corner i to corner i + 1. */
typedef struct {
    size_t root;
    triangle_part part;
    size_t vertices[3], edges[3];
    size_t degree; /* of the polynomials on it; its parts inherit that */
    /* Once it is split: its two parts, which are consecutive, and where their new vertex is. */
    size_t first_child, parent; /* or NO_INDEX */
    size_t split_side;
    double split_at;
} element;

typedef struct {
    /* 3 element + side. The edge runs as the first does. The second is NO_INDEX on a wall. */
    size_t sides[2];
    size_t root_side; /* that it lies on, or NO_INDEX */
} mesh_edge;

typedef struct {
    size_t edge;
    double at;
} edge_split;

typedef struct {
    LIST_OF(root_triangle) roots;
    LIST_OF(element) elements; /* the roots' come first. Those that are not split are leaves. */
    LIST_OF(mesh_edge) edges;
    LIST_OF(edge_split) splits; /* in order; split i made the vertex root_vertices + i */
    size_t root_vertices;
} mesh;

/* Makes the elements, edges and vertices of a mesh that has only roots. Triangles that touch at a
 * point alone get a vertex each. SOLVER_MALFORMED if the twins do not pair. */
solver_status mesh_connect(mesh *m);

/* Free the copy whatever the status. */
solver_status mesh_copy(const mesh *m, mesh *out);
void mesh_free(mesh *m);

/* At a fraction of its way. The first part keeps its number, and the second takes the next. */
solver_status mesh_split_edge(mesh *m, size_t edge, double at);

static inline size_t mesh_vertex_count(const mesh *m)
{
    return m->root_vertices + m->splits.count;
}

static inline bool is_leaf(const element *e)
{
    return e->first_child == NO_INDEX;
}

static inline const triangle *root_shape(const mesh *m, const element *e)
{
    return &m->roots.items[e->root].shape;
}

/* The vertex at the start (0) or the end (1) of an edge. */
size_t edge_vertex(const mesh *m, size_t edge, size_t end);

/* The side of a root that an edge lies on, if that is a wall or an interface; or NULL. */
const root_side *edge_outline(const mesh *m, size_t edge);

/* The part of the boundary that an edge is in, or NO_INDEX. */
size_t edge_part(const mesh *m, size_t edge);

xy element_corner(const mesh *m, const element *e, size_t corner);
double element_side_length(const mesh *m, const element *e, size_t side);
double element_diameter(const mesh *m, const element *e);

/* The leaf under an element that holds a point. Turns its barycentric coordinates into the leaf's.
 */
size_t mesh_descend(const mesh *m, size_t index, double coordinates[3]);

/* An element as a part of one of its ancestors. */
triangle_part element_within(const mesh *m, size_t index, size_t ancestor);

#endif
