/* Refining a mesh of tetrahedra: evenly, or toward a point, a line or a wall. */
#ifndef SOLVER_SOLID_GRADING_H
#define SOLVER_SOLID_GRADING_H

#include "geometry/solid/mesh.h"

enum { MOST_FOCAL_LINES = 8 };

/* What a layer at a vertex closes in on: a wall if the normal is not zero, or else the lines that
 * leave the vertex in some directions. With no lines it is the vertex itself. */
typedef struct {
    xyz normal;
    size_t line_count;
    xyz lines[MOST_FOCAL_LINES]; /* unit vectors */
} focus;

/* Cuts the edges from a vertex, so that its leaves reach only LAYER_RATIO as far from the focus.
 * Edges that run along the focus stay whole, so the layer is thin but not short. */
solver_status solid_peel(mesh *m, size_t v, const focus *toward);

/* How far from the focus the leaves at a vertex reach. */
solver_status solid_reach(const mesh *m, size_t v, const focus *toward, double *reach);

/* A layer around the vertex itself. It also cuts the long edges of any thin layers that end near
 * the vertex, but not at it. */
solver_status solid_peel_point(mesh *m, size_t v);

/* So many layers along each side of each of the first elements, which are leaves if they have any.
 */
solver_status solid_add_wall_layers(mesh *m, const size_t *layers, size_t count);

/* Whether it is far longer than it is thick, as a layer is. */
bool is_slender(const mesh *m, const element *e);

/* Halves a leaf's longest edge, and first those of any neighbours that would be left flat (Rivara),
 * but for those that are slender already. */
solver_status solid_bisect(mesh *m, size_t index);

/* Splits each leaf that has two sides on walls, through the edge between them. */
solver_status solid_split_ears(mesh *m);

#endif
