/* Tensor grids in the collapsed coordinates of a triangle or a tetrahedron. */
#ifndef SOLVER_ELEMENT_GRID_H
#define SOLVER_ELEMENT_GRID_H

#include "space/elements/basis.h"

enum {
    MAX_GRID_SIDE = MAX_ELEMENT_DEGREE + 4,
    MAX_SOLID_SIDE = MAX_SOLID_DEGREE + 2,
    MAX_SIDE_POINTS = MAX_SOLID_SIDE * MAX_SOLID_SIDE,
    MAX_GRID_POINTS = MAX_SIDE_POINTS * MAX_SOLID_SIDE /* more than a triangle has */
};

/* In a triangle, point k * along + l has the kth a and the lth s. In a tetrahedron there are
 * `along` layers of `across` points, and a and b hold u and v. */
typedef struct {
    size_t dimension, across, along, count;
    double *a, *b, *r, *s, *t; /* at each point */
    double *weights; /* they sum to the measure of the reference simplex, or of its side */
} collapsed_grid;

/* What a function has at a point: its value, and its derivatives in the collapsed coordinates. */
enum { SLOT_VALUE, SLOT_A, SLOT_S, SLOT_T, SLOTS };

/* Gauss's points, so many along each direction; the same on a side; or a grid that takes in the
 * sides and the corners, and has no weights. Free each whatever the status. */
solver_status grid_inside(size_t dimension, size_t points, collapsed_grid *out);
solver_status grid_on_side(size_t dimension, size_t points, size_t side, collapsed_grid *out);
solver_status grid_closed(size_t dimension, size_t points, collapsed_grid *out);
void collapsed_grid_free(collapsed_grid *g);

static inline void grid_coordinates(const collapsed_grid *g, size_t i, double out[MAX_CORNERS])
{
    out[0] = 1 - g->r[i] - g->s[i] - g->t[i];
    out[1] = g->r[i];
    out[2] = g->s[i];
    out[3] = g->t[i];
}

#endif
