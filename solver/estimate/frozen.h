/* A component's own terms in its equation, with their coefficients frozen at a point, -div(K grad
 * u) + b . grad u + c u, from which the scales of a solution can be foreseen. */
#ifndef SOLVER_FROZEN_H
#define SOLVER_FROZEN_H

#include "geometry/mesh.h"
#include "space/elements/weak_form.h"

typedef struct {
    double conductivity[MAX_DIMENSION][MAX_DIMENSION];
    xyz velocity;
    double absorption;
} frozen_operator;

/* They are taken at a state of zero. */
solver_status freeze_operator(const integrand *material, size_t component, xyz at, double time,
                              frozen_operator *out);

/* The same for the terms of a wall. */
solver_status freeze_wall(const integrand *material, size_t component, xyz at, xyz normal,
                          double time, frozen_operator *out);

/* n . K n */
double conductivity_along(const frozen_operator *op, xyz direction);

#endif
