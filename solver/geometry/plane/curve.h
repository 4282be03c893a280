/* Smooth curves of the plane. Lines and ellipses are exact, and others are Chebyshev series. */
#ifndef SOLVER_CURVE_H
#define SOLVER_CURVE_H

#include "base/list.h"
#include "geometry/plane/xy.h"
#include "geometry/shape.h"

enum { PIECE_DEGREE = 16 };

typedef struct {
    xy terms[PIECE_DEGREE + 1];
} curve_piece;

typedef enum {
    CURVE_LINE,    /* from `origin` to `first`, for t from 0 to 1 */
    CURVE_ELLIPSE, /* origin + first cos t + second sin t */
    CURVE_SERIES   /* piece i has t from i to i + 1 */
} curve_kind;

typedef struct {
    curve_kind kind;
    bool closed;      /* smoothly, so that t may run on past its end */
    wall_label label; /* with no owner unless it is a primitive's */
    xy origin, first, second;
    LIST_OF(curve_piece) pieces;
} curve;

/* The stretch of a curve between two values of its parameter. */
typedef struct {
    const curve *curve;
    double low, high;
} stretch;

double curve_end(const curve *c);
xy curve_point(const curve *c, double t);

/* Also gives the derivative. */
xy curve_motion(const curve *c, double t, xy *velocity);

/* The parameter of the point nearest to p, on a stretch that turns by under a right angle. */
double stretch_nearest(stretch s, xy p);

/* The angle by which a short stretch turns, in either sense. */
double stretch_turn(stretch s);

/* The rising Chebyshev-Lobatto points of [-1, 1]. */
static inline double lobatto_point(size_t j, size_t degree)
{
    return sin(M_PI * ((double)j / (double)degree - 0.5));
}

/* The Chebyshev series through values at those points. */
void series_through(size_t degree, const xy *values, xy *terms);

/* The size of the last terms of a piece, which is about its error. */
double piece_tail(const curve_piece *piece);

#endif
