/* Boundary layers that the coefficients foretell. Unless the first mesh has them, advection fills
 * the whole domain with wiggles, in which no indicator can find the cause. */
#ifndef SOLVER_WALL_LAYERS_H
#define SOLVER_WALL_LAYERS_H

#include "geometry/mesh.h"
#include "space/elements/weak_form.h"

/* For a linear form. */
solver_status add_wall_layers(mesh *m, const weak_form *form, double time, double length);

#endif
