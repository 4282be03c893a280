/* Chebyshev series, sum of c[n] T_n(y) for y in [-1, 1]. */
#ifndef SOLVER_SERIES_H
#define SOLVER_SERIES_H

#include "base/base.h"

enum { MAX_ORDER = 8 }; /* of an equation */

/* The point of [low, high] where y = cos(angle), accurate near both ends. */
double series_point(double low, double high, double angle);

/* The nodes of cosine_analyse. They avoid the ends, where data may jump or be singular. */
void series_nodes(double low, double high, size_t count, double *x);

/* The antiderivative with no T_0 term, which has one more coefficient. `out` is not `c`. */
void series_integrate(size_t count, const double *c, double *out);

/* The derivatives of orders 0 to orders - 1, at y = -1 and y = 1. */
void series_ends(size_t count, const double *c, size_t orders, double ends[2][MAX_ORDER]);

double series_value(size_t count, const double *c, double y, size_t order);

/* The largest difference from `values` at the points y = first, first + step, ... */
double series_misfit(size_t count, const double *c, double first, double step, size_t points,
                     const double *values);

/* The largest of the last four coefficients. */
double series_tail(size_t count, const double *c);

/* The count of coefficients up to the last that is above rounding error. */
size_t series_significant(size_t count, const double *c);

/* The few terms that come of integrating T_centre again and again. */
typedef struct {
    size_t centre, reach;            /* no term is further than `reach` from the centre */
    double terms[2 * MAX_ORDER + 1]; /* term k multiplies T_(centre + k - MAX_ORDER) */
} sparse_series;

sparse_series sparse_unit(size_t centre);
sparse_series sparse_integrate(const sparse_series *s);

#endif
