/* Weights that interpolate or differentiate a polynomial through given nodes. */
#ifndef SOLVER_STENCIL_H
#define SOLVER_STENCIL_H

#include <stddef.h>

enum { MAX_STENCIL_ORDER = 8, CENTRAL_RADIUS = 4 };

/* The sum of weights[j] f(nodes[j]) is the derivative of this order at `x`. */
void stencil_weights(size_t count, const double *nodes, double x, size_t order, double *weights);

/* The same for the nodes 0, 1, ..., count - 1, of which there are at most 16. */
void stencil_uniform(size_t count, double x, size_t order, double *weights);

/* A first derivative from values at x, x + step, ..., for a step of either sign. */
enum { ONE_SIDED_POINTS = 5 };
static inline double one_sided_weight(size_t j, double step)
{
    static const double weights[ONE_SIDED_POINTS] = {-25 / 12.0, 4, -3, 4 / 3.0, -0.25};
    return weights[j] / step;
}

/* Central differences of order 8, at offsets -4..4. */
extern const double central_first[2 * CENTRAL_RADIUS + 1], central_second[2 * CENTRAL_RADIUS + 1];

#endif
