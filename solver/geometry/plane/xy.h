/* Points and vectors of the plane, as complex numbers. */
#ifndef SOLVER_XY_H
#define SOLVER_XY_H

#include <complex.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#include "geometry/xyz.h"

typedef double complex xy;

static inline xy xy_of(double x, double y)
{
    const union {
        double parts[2];
        xy whole;
    } point = {{x, y}};
    return point.whole;
}

static inline xyz xyz_of_xy(xy a)
{
    return (xyz){{creal(a), cimag(a), 0}};
}

static inline xy xy_of_xyz(xyz a)
{
    return xy_of(a.of[0], a.of[1]);
}

static inline double xy_part(xy a, size_t axis)
{
    return axis ? cimag(a) : creal(a);
}

static inline double xy_dot(xy a, xy b)
{
    return creal(a) * creal(b) + cimag(a) * cimag(b);
}

static inline double xy_cross(xy a, xy b)
{
    return creal(a) * cimag(b) - cimag(a) * creal(b);
}

static inline double xy_length(xy a)
{
    return sqrt(xy_dot(a, a));
}

static inline xy xy_unit(xy a)
{
    return a / xy_length(a);
}

/* Turned a quarter anticlockwise. */
static inline xy xy_left(xy a)
{
    return xy_of(-cimag(a), creal(a));
}

/* From 0 to pi. */
static inline double xy_angle(xy a, xy b)
{
    return atan2(fabs(xy_cross(a, b)), xy_dot(a, b));
}

typedef struct {
    double low[2], high[2];
} xy_box;

static inline xy_box xy_box_at(xy a)
{
    return (xy_box){{creal(a), cimag(a)}, {creal(a), cimag(a)}};
}

static inline xy_box xy_box_union(xy_box a, xy_box b)
{
    return (xy_box){{fmin(a.low[0], b.low[0]), fmin(a.low[1], b.low[1])},
                    {fmax(a.high[0], b.high[0]), fmax(a.high[1], b.high[1])}};
}

static inline xy_box xy_box_grown(xy_box a, double margin)
{
    return (xy_box){{a.low[0] - margin, a.low[1] - margin},
                    {a.high[0] + margin, a.high[1] + margin}};
}

static inline bool xy_boxes_meet(xy_box a, xy_box b)
{
    return a.low[0] <= b.high[0] && b.low[0] <= a.high[0] && a.low[1] <= b.high[1] &&
           b.low[1] <= a.high[1];
}

static inline xy xy_box_centre(xy_box a)
{
    return xy_of(a.low[0] + a.high[0], a.low[1] + a.high[1]) / 2;
}

static inline double xy_box_size(xy_box a)
{
    return fmax(a.high[0] - a.low[0], a.high[1] - a.low[1]);
}

/* The largest magnitude of a coordinate, to which rounding error is proportional. */
static inline double xy_box_reach(xy_box a)
{
    return fmax(fmax(fabs(a.low[0]), fabs(a.high[0])), fmax(fabs(a.low[1]), fabs(a.high[1])));
}

#endif
