/* The curves on which a smooth function is zero. */
#ifndef SOLVER_TRACE_H
#define SOLVER_TRACE_H

#include "geometry/plane/sketch.h"

typedef struct {
    /* Writes the function and its derivatives in x and y. They need not be finite. */
    solver_status (*evaluate)(const void *context, size_t count, const double *x, const double *y,
                              double *const results[3]);
    const void *context;
} level_function;

/* Adds those that pass through a box. */
solver_status sketch_add_level(sketch *s, level_function f, xy_box within, wall_label label);

#endif
