/* Dirichlet data on a side of a tetrahedron. The corners take their values, then the edges what is
 * left along them, and last the side's own functions. */
#ifndef SOLVER_SOLID_DIRICHLET_H
#define SOLVER_SOLID_DIRICHLET_H

#include "space/elements/system.h"

/* Makes ref->side_inverse, unless that is done, from the shapes' table on a side. */
solver_status side_inverse_need(reference *ref, size_t side);

/* Writes the coefficients of the side's functions among the cell's own, for the components that the
 * wall gives. */
solver_status solid_side_values(const element_system *s, const cell *c, size_t side, double time,
                                double *own);

#endif
