/* A problem's Dirichlet data on the walls of a cut grid. */
#ifndef RUNTIME_WALLS_H
#define RUNTIME_WALLS_H

#include "model/boundary.h"
#include "plan/data.h"

/* The walls of one axis that one condition holds on. */
typedef struct {
    const grid_axis *axis;
    size_t *walls;
    size_t count;
    formula_data data;
} wall_part;

typedef struct {
    wall_part *parts; /* one for each line of the problem */
    size_t part_count;
    double *scratch;
} wall_data;

/* Fills one wall_data for each axis. Free them whatever the result. */
bool walls_bind(const request *r, const cut_grid *grid, wall_data out[MAX_DIMENSION]);
void walls_free(wall_data *data);

data_source walls_as_source(wall_data *data);

#endif
