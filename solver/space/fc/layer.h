/* Solutions of u - p u' - q u'' = 0 that decay from one wall (Bruno and Prieto, section 4). */
#ifndef SOLVER_FC_LAYER_H
#define SOLVER_FC_LAYER_H

#include "space/fc/periodic.h"

typedef struct {
    double *values;     /* at the segment's points; the caller supplies zeros */
    double at_walls[2]; /* 1 at its own */
} wall_layer;

/* A thick layer is the periodic response to a source outside the segment. A thin one would drown
 * in that solve's rounding error, and is unstable below one cell, so it is found asymptotically.
 * `scratch` holds 2 * room + periodic_scratch(room) doubles. */
solver_status wall_layer_find(const periodic_problem *problem, const segment *s,
                              const fc_wall *walls, size_t side, double *scratch,
                              wall_layer *layer);

#endif
