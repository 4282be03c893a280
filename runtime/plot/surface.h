/* A solid as it is seen from far away: its walls, shaded, and coloured by a formula. */
#ifndef RUNTIME_SURFACE_H
#define RUNTIME_SURFACE_H

#include "plot/figure.h"

/* In degrees: from the x axis toward the y axis, and above their plane. */
typedef struct {
    double azimuth, elevation;
} viewpoint;

/* Fills the figure's map, with at most so many pixels along a side, from the whole view of a field
 * in 3D. With no formula, the walls are plain and show the field's mesh, if it has one. */
bool surface_sample(fcs_state *state, figure *fig, const view *v, viewpoint from, const formula *f,
                    size_t pixels, source_span span);

#endif
