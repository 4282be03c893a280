/* Cells for a viewer, over a domain or a slice of one. They conform: two cells that touch share a
 * whole face, so a face of one cell alone is on the boundary. */
#ifndef SOLVER_CELLS_H
#define SOLVER_CELLS_H

#include <stdint.h>

#include "geometry/shape.h"

/* The points of a shape at which all but some coordinates are fixed. */
typedef struct {
    const shape *shape;
    size_t dimension;
    size_t axes[MAX_DIMENSION]; /* that are free */
    double at[MAX_DIMENSION];   /* by coordinate */
} section;

typedef struct {
    size_t count, capacity;
    double (*x)[MAX_DIMENSION];
} point_list;

/* False when memory runs out. */
bool points_add(point_list *points, const double point[MAX_DIMENSION]);
point_set points_as_set(const point_list *points);

typedef struct {
    size_t count, capacity;
    int64_t *items;
} index_list;

typedef struct {
    point_list points;
    index_list corners; /* of one cell after another, in VTK's order */
    index_list ends;    /* of each cell's corners */
} cell_mesh;

solver_status cells_add(cell_mesh *m, size_t count, const int64_t *corners);
void cells_free(cell_mesh *m);

#endif
