/* Curved triangles. With barycentric coordinates l, and side i from corner i to corner j = i + 1,
 *
 *     x(l) = sum of l_i corner_i + sum over sides of l_i l_j bend_i(l_j - l_i + lean_i l_k).
 *
 * This is the blending of Szabo and Babuska, which is smooth at the corners, but for the lean. That
 * makes a bend's argument the distance along its side, so that a thin triangle is bent as a whole.
 */
#ifndef SOLVER_TRIANGLE_H
#define SOLVER_TRIANGLE_H

#include "geometry/plane/curve.h"
#include "geometry/simplex.h"

enum { BEND_DEGREE = 24, BEND_TERMS = BEND_DEGREE - 1, MAP_BLOCK = 64 };

/* A series in Chebyshev polynomials of the second kind. A straight side has no terms. */
typedef struct {
    size_t count;
    xy terms[BEND_TERMS];
} bend;

/* From a side's points at the Lobatto points of BEND_DEGREE. Returns its error, and drops the terms
 * below `noise`. */
double bend_fit(const xy *points, double noise, bend *out);
void bend_reverse(bend *b);

/* The point of a side, for s from -1 to 1. */
xy bend_point(const bend *b, xy from, xy to, double s);

typedef struct {
    xy corners[3]; /* anticlockwise */
    bend bends[3];
} triangle;

static inline bool triangle_is_straight(const triangle *t)
{
    return t->bends[0].count + t->bends[1].count + t->bends[2].count == 0;
}

/* Points, and the derivatives there of x and y with respect to r and s. */
typedef struct {
    double *x, *y, *x_r, *y_r, *x_s, *y_s;
} mapped_points;

/* Maps points of a part, whose own barycentric coordinates are (1 - r - s, r, s). */
void triangle_map(const triangle *t, const simplex_part *part, size_t count, const double *r,
                  const double *s, const mapped_points *out);

/* The same for one point. The derivatives may be NULL. */
xy triangle_point(const triangle *t, const simplex_part *part, double r, double s,
                  xy derivatives[2]);

/* r and s, at a part of the way along a side. */
static inline xy side_place(size_t side, double along)
{
    const xy places[] = {xy_of(along, 0), xy_of(1 - along, along), xy_of(0, 1 - along)};
    return places[side];
}

/* The derivative along a side, from those with respect to r and s. */
static inline xy side_tangent(size_t side, xy in_r, xy in_s)
{
    const xy tangents[] = {in_r, in_s - in_r, -in_s};
    return tangents[side];
}

/* The barycentric coordinates of a point. Returns about how far it lies outside, or 0. One that is
 * well outside gets the coordinates of the nearest point of the sides. */
double triangle_locate(const triangle *t, xy p, double coordinates[3]);

xy_box triangle_box(const triangle *t);

/* The least Jacobian over the greatest, on a lattice. It leaves out the corner `tip`, unless that
 * is NO_INDEX, and allows for a Jacobian that falls linearly to zero there. */
double triangle_quality(const triangle *t, size_t tip);

#endif
