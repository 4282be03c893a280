/* Formulas of x and y, at points of the plane. */
#ifndef RUNTIME_PLANE_FORMULA_H
#define RUNTIME_PLANE_FORMULA_H

#include "formula/formula.h"
#include "geometry/plane/xy.h"

solver_status plane_value(const formula *f, xy p, double *number);

/* Where the gradient of a quadratic vanishes, given its derivatives in x and y, and its second
 * derivatives in xx, xy and yy. Their determinant must not be zero. */
solver_status quadratic_centre(const formula *const slopes[2], const double hessian[3], xy *centre);

#endif
