/* From straight tetrahedra, and points of the surfaces that some of their sides stand for, to a
 * mesh of curved ones. */
#ifndef SOLVER_CURVING_H
#define SOLVER_CURVING_H

#include "geometry/solid/mesh.h"

typedef struct {
    size_t vertices[MAX_CORNERS];
} rough_tetrahedron;

/* Its nodes lie on the surface, about evenly: degree - 1 along each edge from vertex i to the next,
 * and then those of the lattice inside, in any order. */
typedef struct {
    size_t vertices[3];
    size_t surface;
    size_t first_node;
} rough_triangle;

/* The triangles cover the walls and the interfaces. Those of flat ones may be left out if no
 * surface is curved. */
typedef struct {
    LIST_OF(xyz) points;
    LIST_OF(rough_tetrahedron) tetrahedra;
    size_t degree; /* from 3 to MAX_BEND_DEGREE, if there are triangles */
    LIST_OF(rough_triangle) triangles;
    LIST_OF(xyz) nodes;
} rough_mesh;

void rough_mesh_free(rough_mesh *rough);

/* It may split some tetrahedra of the rough mesh. If some element still folds, the status is
 * SOLVER_NO_MESH, and *trouble is where. Free the mesh whatever the status. */
solver_status curve_mesh(rough_mesh *rough, const solver_context *solver, mesh *out, xyz *trouble);

#endif
