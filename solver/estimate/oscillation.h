/* A first mesh for a steady problem that oscillates, as Helmholtz's does. */
#ifndef SOLVER_OSCILLATION_H
#define SOLVER_OSCILLATION_H

#include "geometry/mesh.h"
#include "space/elements/weak_form.h"

/* Halves the leaves that hold too many wavelengths, and gives each the degree that its share needs.
 * It adds no elements beyond `most_elements`. */
solver_status resolve_oscillation(mesh *m, const weak_form *form, size_t most_elements);

#endif
