/* The maps that keep every shape's form: x -> shift + scale R x, for a rotation R. */
#ifndef SOLVER_SIMILARITY_H
#define SOLVER_SIMILARITY_H

#include "geometry/xyz.h"

typedef struct {
    xyz axes[MAX_DIMENSION]; /* the columns of R */
    double scale;            /* positive */
    xyz shift;
} similarity;

similarity similarity_shifting(xyz shift);
similarity similarity_scaling(double scale, xyz centre);

/* Anticlockwise, seen from where the unit axis points. Right angles are exact. */
similarity similarity_turning(double angle, xyz axis, xyz centre);

/* The inner one acts first. */
similarity similarity_after(const similarity *outer, const similarity *inner);

/* R v, for a direction. */
xyz similarity_turn(const similarity *s, xyz v);
xyz similarity_apply(const similarity *s, xyz x);
xyz similarity_undo(const similarity *s, xyz x);

bool similarity_turns(const similarity *s);
bool similarities_equal(const similarity *a, const similarity *b);

/* The angle of R about its unit axis. */
double similarity_angle(const similarity *s, xyz *axis);

#endif
