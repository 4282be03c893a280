/* A curved wall can push through a flat element behind it. This makes room, by moving the vertices
 * and bending the edges that no surface holds. */
#ifndef SOLVER_SOLID_UNTANGLE_H
#define SOLVER_SOLID_UNTANGLE_H

#include "geometry/solid/surface_fit.h"

/* For a mesh that has only roots. */
solver_status untangle_solid(mesh *m, const surface_fit *fit, const solver_context *solver);

#endif
