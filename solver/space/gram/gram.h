/* Line operators of order 8 on a cut grid, by central differences and Gram polynomials. */
#ifndef SOLVER_GRAM_H
#define SOLVER_GRAM_H

#include "space/gram/gram_grid.h"

/* The grids and the coefficients' arrays must outlive the operator. On a grid for explicit steps it
 * has no `factor`, and with a NULL `filter` no `roughness`. Free *out whatever the status. */
solver_status gram_lines_new(const gram_grid *g, const gram_grid *filter, size_t axis,
                             const line_coefficients *coefficients, line_operator **out);

#endif
