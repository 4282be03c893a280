/* A problem's conditions on the walls of a cut grid. One that holds a derivative is solved for it:
 *
 *     du/dn + robin u = datum.
 *
 * In a general problem the Robin coefficient is that of some recent state, and the datum makes up
 * the rest.
 */
#ifndef RUNTIME_WALLS_H
#define RUNTIME_WALLS_H

#include "geometry/probes.h"
#include "methods/cut/wall_check.h"
#include "methods/data.h"
#include "model/boundary.h"

/* The walls of one axis that one condition holds on. */
typedef struct {
    const grid_axis *axis;
    size_t *walls;
    size_t count;
    bool flux, general;
    kernel_inputs
        state; /* the value, the normal, and the Robin coefficient in the place of the rate */
    formula_data data, robin;
} wall_part;

typedef struct {
    wall_part *parts; /* one for each line of the problem */
    size_t part_count;
    double *scratch;
} wall_data;

/* Fills one wall_data for each axis. Free them whatever the result. If the grid misses the whole of
 * some condition's part, there is a warning, and *missed is set to a place on it. */
bool walls_bind(const request *r, wall_check *check, const cut_grid *grid, bool general,
                wall_data out[MAX_DIMENSION], const wall_probe **missed);
void walls_free(wall_data *data);

data_source walls_as_source(wall_data *data);

/* Notes the unknown's values on this axis's walls, for the conditions that depend on them. */
void walls_take_values(const wall_data *data, const double *values);

/* Writes this axis's conditions for the values noted. Sets *changed if that moves one by much. */
solver_status walls_linearise(const wall_data *data, double time, double spacing,
                              wall_condition *conditions, bool *changed);

/* Makes the data agree with conditions that have been put to use. */
void walls_adopt(const wall_data *data, const wall_condition *conditions);

#endif
