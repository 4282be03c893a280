/* Piecewise cubics through data, in Hermite's form: a value and a slope at each knot. */
#ifndef SOLVER_SPLINE_H
#define SOLVER_SPLINE_H

#include "base/base.h"

/* Both take two or more rising knots. Values and slopes are `stride` apart. */

/* No piece overshoots its ends (Fritsch and Butland). */
void monotone_slopes(size_t count, const double *x, size_t stride, const double *y, double *slopes);

/* The curvature is continuous, and the first two pieces are one cubic, as are the last two. */
solver_status spline_slopes(size_t count, const double *x, size_t stride, const double *y,
                            double *slopes);

/* For a derivative at x: the weights of the piece's low and high value, then of those slopes. */
void piece_weights(bool linear, const double ends[2], double x, size_t order, double weights[4]);

#endif
