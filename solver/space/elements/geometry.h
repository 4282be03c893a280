/* An element's map at the points of a grid. */
#ifndef SOLVER_ELEMENT_GEOMETRY_H
#define SOLVER_ELEMENT_GEOMETRY_H

#include "geometry/mesh.h"
#include "space/elements/grid.h"

/* The grids of a reference simplex: one on each side, and these. */
enum { GRID_INSIDE = MAX_CORNERS, GRID_CLOSED, GRIDS };

typedef struct {
    size_t dimension, count;
    double x[MAX_DIMENSION][MAX_GRID_POINTS];
    double weights[MAX_GRID_POINTS]; /* inside, or on the side */
    double gradients[MAX_DIMENSION][MAX_DIMENSION]
                    [MAX_GRID_POINTS];             /* of the collapsed coordinates */
    double normal[MAX_DIMENSION][MAX_SIDE_POINTS]; /* on a side */
} element_geometry;

/* `which` is the side that the grid is on, or GRID_INSIDE. */
void geometry_of(const mesh *m, const element *e, const collapsed_grid *grid, size_t which,
                 element_geometry *out);

/* Turns derivatives in the collapsed coordinates, one array after another and `stride` apart, into
 * those along the axes. */
void geometry_gradient(const element_geometry *g, size_t stride, double *slopes);

/* The transpose of that, with the weights: it turns what multiplies a test function's value and
 * gradient into what multiplies its slots. */
void geometry_weigh(const element_geometry *g, double *slots);

#endif
