/* What happens at the ends of a line solve (Lyon, section 6.3). Lengths are in cells.
 *
 * The continuation sees only the projection P f of a window, and the solution v that it gives is
 * not stable to iterate. So on each window the result is
 *
 *     u = P v + chi e (B - e.v) / (1 + e.e) + (I - P) inverse(I - a^2 T) (I - P) f,
 *
 * where e extrapolates P v to the wall, whose value is B, T is the three-point second difference,
 * and chi = min(25 a^2, 1) fades the wall out as the step vanishes. */
#ifndef SOLVER_FC_WALL_H
#define SOLVER_FC_WALL_H

#include "space/cut/sweep.h"
#include "space/fc/continuation.h"

enum { WALL_NODES = 16 };

typedef struct {
    double extrapolation[WINDOW];     /* e */
    double pull;                      /* 1 / (1 + e.e) */
    double interpolation[WALL_NODES]; /* from the periodic points around the wall, outward */
} fc_wall;

void fc_wall_init(fc_wall *w, const fc_gram *gram, double gap);

/* The value at the wall of a periodic sequence v[stride * j]. Sixteen points come within about
 * 1e-11 of the trigonometric sum, at a fixed cost. */
double fc_wall_value(const fc_wall *w, size_t side, size_t count, size_t period, const double *v,
                     size_t stride);

typedef struct {
    double square, chi;    /* a^2 and chi */
    double pivots[WINDOW]; /* reciprocals, of I - a^2 T */
} window_filter;

void window_filter_init(window_filter *filter, double square);

/* Turns v into u in the task's result. */
void fc_wall_stabilise(const fc_wall *w, const fc_gram *gram, const window_filter *filter,
                       size_t side, const line_task *task);

/* The same in the limit a -> 0: corrects the continuation's second derivative in the result. */
void fc_wall_differentiate(const fc_wall *w, const fc_gram *gram, size_t side,
                           const line_task *task);

#endif
