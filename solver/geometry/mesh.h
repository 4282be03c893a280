/* A conforming mesh that can be refined. Its roots are curved triangles or tetrahedra, and every
 * element is a straight part of its root's reference simplex. So refining needs no geometry, and
 * cannot make an element invalid. The one operation is to split an edge, and with it the elements
 * around it; plane/mesh.h and solid/mesh.h have that. */
#ifndef SOLVER_MESH_H
#define SOLVER_MESH_H

#include "geometry/plane/triangle.h"
#include "geometry/solid/tetrahedron.h"

/* Each layer of a graded mesh is this part of the one before. Smaller ratios need fewer layers but
 * higher degrees. */
#define LAYER_RATIO 0.25

/* In a bisection, a neighbour may be split on an edge of this part of its longest. */
#define NEARLY_LONGEST 0.8

/* Side k of root i has the number (dimension + 1) i + k. */
typedef struct {
    size_t twin;      /* the same side of a neighbour, maybe across a period; NO_INDEX on a wall */
    size_t part;      /* of the boundary, or NO_INDEX */
    wall_label label; /* of a wall */
    bool on_outline;  /* a wall or an interface */
} root_side;

typedef struct {
    xyz corners[MAX_CORNERS];
    size_t first_bend;       /* among the mesh's; NO_INDEX if it is straight */
    size_t edges[MAX_EDGES]; /* among those of all roots */
} solid_root;

typedef struct {
    union {
        triangle shape;
        solid_root solid;
    };
    root_side sides[MAX_CORNERS];
    size_t material;
} mesh_root;

typedef struct {
    size_t root;
    simplex_part part;
    size_t vertices[MAX_CORNERS]; /* a tetrahedron's rise */
    union {
        size_t edges[3];                  /* of a triangle */
        size_t next_holders[MAX_CORNERS]; /* the tetrahedron before it that has each vertex */
    };
    size_t degree; /* of the polynomials on it; its parts inherit that */
    /* Once it is split: its two parts, which are consecutive, and where their new vertex is. */
    size_t first_child, parent; /* or NO_INDEX */
    size_t split_edge;
    double split_at;
} element;

typedef struct {
    /* 3 element + side. The edge runs as the first does. The second is NO_INDEX on a wall. */
    size_t sides[2];
    size_t root_side; /* that it lies on, or NO_INDEX */
} mesh_edge;

typedef struct {
    union {
        size_t edge;    /* in the plane */
        size_t ends[2]; /* in a solid */
    };
    double at;
} edge_split;

typedef struct {
    size_t dimension;
    LIST_OF(mesh_root) roots;
    LIST_OF(element) elements;  /* the roots' come first. Those that are not split are leaves. */
    LIST_OF(edge_split) splits; /* in order; split i made the vertex root_vertices + i */
    size_t root_vertices;

    LIST_OF(mesh_edge) edges; /* in the plane */

    /* In a solid. */
    size_t root_edges, bend_degree;
    LIST_OF(xyz) bends;
    double deviation;       /* about how far its curved sides are from the true surfaces */
    size_list last_holders; /* the latest element that has each vertex */
} mesh;

/* Free the copy whatever the status. */
solver_status mesh_copy(const mesh *m, mesh *out);
void mesh_free(mesh *m);

static inline size_t mesh_corners(const mesh *m)
{
    return m->dimension + 1;
}

static inline size_t mesh_vertex_count(const mesh *m)
{
    return m->root_vertices + m->splits.count;
}

static inline size_t leaf_count(const mesh *m)
{
    return m->roots.count + (m->elements.count - m->roots.count) / 2;
}

static inline bool is_leaf(const element *e)
{
    return e->first_child == NO_INDEX;
}

static inline const triangle *root_shape(const mesh *m, const element *e)
{
    return &m->roots.items[e->root].shape;
}

static inline tetrahedron root_solid(const mesh *m, size_t root)
{
    const solid_root *own = &m->roots.items[root].solid;
    return (tetrahedron){.corners = own->corners,
                         .degree = m->bend_degree,
                         .bends =
                             own->first_bend == NO_INDEX ? NULL : m->bends.items + own->first_bend};
}

static inline xyz root_corner(const mesh *m, size_t root, size_t corner)
{
    const mesh_root *own = &m->roots.items[root];
    return m->dimension == 2 ? xyz_of_xy(own->shape.corners[corner]) : own->solid.corners[corner];
}

static inline size_t element_material(const mesh *m, const element *e)
{
    return m->roots.items[e->root].material;
}

bool element_is_straight(const mesh *m, const element *e);

/* The slopes, with respect to r, s and t, may be NULL. In the plane the third is the z axis. */
xyz element_point(const mesh *m, const element *e, const double coordinates[MAX_CORNERS],
                  xyz slopes[MAX_DIMENSION]);

/* From those slopes, the derivative on the way from one corner to another. */
static inline xyz edge_tangent(const xyz slopes[MAX_DIMENSION], size_t from, size_t to)
{
    const xyz corners[MAX_CORNERS] = {{{0}}, slopes[0], slopes[1], slopes[2]};
    return xyz_minus(corners[to], corners[from]);
}

xyz element_corner(const mesh *m, const element *e, size_t corner);
xyz element_centre(const mesh *m, const element *e);

/* From the map's derivative, which keeps its digits in the smallest element. */
double element_edge_length(const mesh *m, const element *e, size_t from, size_t to);
double element_diameter(const mesh *m, const element *e);
double element_height(const mesh *m, const element *e, size_t side);

/* The outward unit normal at a point of a side. */
xyz element_normal(const mesh *m, const element *e, size_t side,
                   const double coordinates[MAX_CORNERS]);

/* The side of a root that a side lies on, if that is a wall or an interface; or NULL. */
const root_side *side_outline(const mesh *m, const element *e, size_t side);

/* The part of the boundary that a side is in, or NO_INDEX. */
size_t side_part(const mesh *m, const element *e, size_t side);

/* The leaf under an element that holds a point. Turns its coordinates into the leaf's. */
size_t mesh_descend(const mesh *m, size_t index, double coordinates[MAX_CORNERS]);

/* An element as a part of one of its ancestors. */
simplex_part element_within(const mesh *m, size_t index, size_t ancestor);

/* Boxes that hold a root, and all of them. Those of curved ones are a little too large. */
xyz_box root_box(const mesh *m, size_t root);
xyz_box mesh_bounds(const mesh *m);

/* One around a lattice on a solid, which curved walls may pass by a little. */
xyz_box solid_extent(const mesh *m);

#endif
