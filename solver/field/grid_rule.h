/* Quadrature for fields on grids that run along the axes. */
#ifndef SOLVER_GRID_RULE_H
#define SOLVER_GRID_RULE_H

#include "field/field.h"

/* A field's `integrate`. */
solver_status integrate_on_grid(const field *f, const rule_request *how);

/* The same by slices of any domain, with panels of about this length. It gives values too. */
solver_status integrate_by_slices(const field *f, const rule_request *how, double panel);

/* The same over a whole box, which is faster. */
solver_status integrate_on_box(const rule_request *how);

#endif
