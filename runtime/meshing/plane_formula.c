#include "meshing/plane_formula.h"

#include "meshing/levels.h"

solver_status plane_value(const formula *f, xy p, double *number)
{
    return value_at_point(f, xyz_of_xy(p), number);
}

/* The second step of Newton's method removes the rounding error of the first. */
solver_status quadratic_centre(const formula *const slopes[2], const double hessian[3], xy *centre)
{
    const double determinant = hessian[0] * hessian[2] - hessian[1] * hessian[1];
    *centre = 0;
    for (int step = 0; step < 2; step++) {
        double in_x = 0, in_y = 0;
        TRY(plane_value(slopes[0], *centre, &in_x));
        TRY(plane_value(slopes[1], *centre, &in_y));
        *centre -=
            xy_of(hessian[2] * in_x - hessian[1] * in_y, hessian[0] * in_y - hessian[1] * in_x) /
            determinant;
    }
    return SOLVER_OK;
}
