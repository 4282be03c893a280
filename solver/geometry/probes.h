/* Points of a shape's walls where a grid is most likely to be wrong: beside each corner, and on
 * each primitive, however small. They are found by cutting lines, and so belong to no grid. */
#ifndef SOLVER_PROBES_H
#define SOLVER_PROBES_H

#include "geometry/grid.h"

typedef struct {
    wall at;
    size_t axis;  /* of the line that found it */
    double sense; /* 1 if that line leaves the shape there, and -1 if it enters */
    size_t part;  /* of the boundary, by `classify` */
    bool at_corner;
} wall_probe;

typedef struct {
    wall_probe *items; /* release with free */
    size_t count, capacity;
} probe_list;

typedef struct {
    const shape *shape;
    /* Numbers the parts of the boundary. The places where they meet count as corners. */
    solver_status (*classify)(void *context, const wall *w, size_t axis, size_t *part);
    void *context;
    const double *places[MAX_DIMENSION]; /* more coordinates to cut at */
    size_t place_counts[MAX_DIMENSION];
} probe_search;

/* For a shape in 2D or 3D. Free the list whatever the status. */
solver_status shape_probe_walls(const probe_search *how, probe_list *out);

#endif
