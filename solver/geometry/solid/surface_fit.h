/* The bends of a surface's edges and triangles, as polynomials that reach smoothly into the
 * tetrahedra around them. With barycentric coordinates l, the edge from vertex i to j adds
 * l_i l_j q(l_j - l_i), and a triangle adds l_i l_j l_k q(l_j, l_k) along its normal. */
#ifndef SOLVER_SURFACE_FIT_H
#define SOLVER_SURFACE_FIT_H

#include "base/triples.h"
#include "geometry/solid/curving.h"

enum {
    MAX_EDGE_TERMS = MAX_BEND_DEGREE - 1,
    MAX_FACE_TERMS = (MAX_BEND_DEGREE - 1) * (MAX_BEND_DEGREE - 2) / 2
};

typedef struct {
    size_t count; /* 0 if it is straight */
    xyz terms[MAX_EDGE_TERMS];
    size_t surface; /* that it is inside, if that is flat; or NO_INDEX */
    xyz normal;     /* of that surface */
} edge_bend;

typedef struct {
    size_t count; /* 0 if its edges say all */
    double terms[MAX_FACE_TERMS];
    xyz normal;
} face_bend;

/* The tables have the sets of vertices. */
typedef struct {
    triple_table edge_table, face_table;
    LIST_OF(edge_bend) edges;
    LIST_OF(face_bend) faces;
    double deviation; /* about the largest error of an edge */
} surface_fit;

/* SOLVER_NO_MESH, with the place, if a triangle covers too much of its surface. Free the fit
 * whatever the status. */
solver_status fit_surfaces(const rough_mesh *rough, surface_fit *out, xyz *trouble);
void surface_fit_free(surface_fit *fit);

/* The bends that a tetrahedron has, by its edges and its sides; NULL for those on no surface. */
typedef struct {
    const edge_bend *edges[MAX_EDGES];
    const face_bend *faces[MAX_CORNERS];
} blend;

/* The vertices rise. */
blend blend_of(const surface_fit *fit, const size_t vertices[MAX_CORNERS]);
bool blend_is_straight(const blend *b);
xyz blend_at(const blend *b, const double l[MAX_CORNERS]);

#endif
