/* Points and vectors of space. Those of the plane have z = 0. */
#ifndef SOLVER_XYZ_H
#define SOLVER_XYZ_H

#include <math.h>

#include "base/base.h"

typedef struct {
    double of[MAX_DIMENSION];
} xyz;

static inline xyz xyz_from(const double *x)
{
    return (xyz){{x[0], x[1], x[2]}};
}

static inline xyz xyz_axis(size_t axis)
{
    return (xyz){{axis == 0, axis == 1, axis == 2}};
}

/* a + factor b */
static inline xyz xyz_add(xyz a, double factor, xyz b)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        a.of[k] += factor * b.of[k];
    return a;
}

static inline xyz xyz_minus(xyz a, xyz b)
{
    return xyz_add(a, -1, b);
}

static inline xyz xyz_times(double factor, xyz a)
{
    return (xyz){{factor * a.of[0], factor * a.of[1], factor * a.of[2]}};
}

static inline double xyz_dot(xyz a, xyz b)
{
    return a.of[0] * b.of[0] + a.of[1] * b.of[1] + a.of[2] * b.of[2];
}

static inline xyz xyz_cross(xyz a, xyz b)
{
    return (xyz){{a.of[1] * b.of[2] - a.of[2] * b.of[1], a.of[2] * b.of[0] - a.of[0] * b.of[2],
                  a.of[0] * b.of[1] - a.of[1] * b.of[0]}};
}

static inline double xyz_determinant(const xyz columns[3])
{
    return xyz_dot(columns[0], xyz_cross(columns[1], columns[2]));
}

static inline double xyz_length(xyz a)
{
    return sqrt(xyz_dot(a, a));
}

static inline double xyz_distance(xyz a, xyz b)
{
    return xyz_length(xyz_minus(a, b));
}

static inline xyz xyz_unit(xyz a)
{
    return xyz_times(1 / xyz_length(a), a);
}

/* The part of a that is at right angles to a unit vector. */
static inline xyz xyz_across(xyz a, xyz unit)
{
    return xyz_add(a, -xyz_dot(a, unit), unit);
}

/* The axis that it is most nearly along. */
static inline size_t xyz_main_axis(xyz a)
{
    size_t axis = 0;
    for (size_t k = 1; k < MAX_DIMENSION; k++)
        axis = fabs(a.of[k]) > fabs(a.of[axis]) ? k : axis;
    return axis;
}

/* From 0 to pi. */
static inline double xyz_angle(xyz a, xyz b)
{
    return atan2(xyz_length(xyz_cross(a, b)), xyz_dot(a, b));
}

/* The weights with which three columns sum to b, by Cramer's rule. */
static inline xyz xyz_solve(const xyz columns[3], xyz b)
{
    const double determinant = xyz_determinant(columns);
    xyz weights;
    for (size_t k = 0; k < 3; k++)
        weights.of[k] =
            xyz_dot(b, xyz_cross(columns[(k + 1) % 3], columns[(k + 2) % 3])) / determinant;
    return weights;
}

typedef struct {
    xyz low, high;
} xyz_box;

static inline xyz_box xyz_box_at(xyz a)
{
    return (xyz_box){a, a};
}

static inline xyz_box xyz_box_union(xyz_box a, xyz_box b)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        a.low.of[k] = fmin(a.low.of[k], b.low.of[k]);
        a.high.of[k] = fmax(a.high.of[k], b.high.of[k]);
    }
    return a;
}

static inline xyz_box xyz_box_grown(xyz_box a, double margin)
{
    const xyz diagonal = {{1, 1, 1}};
    return (xyz_box){xyz_add(a.low, -margin, diagonal), xyz_add(a.high, margin, diagonal)};
}

static inline bool xyz_box_holds(const xyz_box *box, xyz a)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (!(box->low.of[k] <= a.of[k] && a.of[k] <= box->high.of[k]))
            return false;
    return true;
}

static inline xyz xyz_box_centre(xyz_box a)
{
    return xyz_times(0.5, xyz_add(a.low, 1, a.high));
}

/* Its longest side. */
static inline double xyz_box_size(xyz_box a)
{
    const xyz sides = xyz_minus(a.high, a.low);
    return fmax(fmax(sides.of[0], sides.of[1]), sides.of[2]);
}

/* The largest magnitude of a coordinate, to which rounding error is proportional. */
static inline double xyz_box_reach(xyz_box a)
{
    double reach = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        reach = fmax(reach, fmax(fabs(a.low.of[k]), fabs(a.high.of[k])));
    return reach;
}

#endif
