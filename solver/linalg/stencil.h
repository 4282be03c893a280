/* Weights that interpolate or differentiate a polynomial through given nodes. */
#ifndef SOLVER_STENCIL_H
#define SOLVER_STENCIL_H

#include <stddef.h>

enum { MAX_STENCIL_ORDER = 8, CENTRAL_RADIUS = 4 };

/* The sum of weights[j] f(nodes[j]) is the derivative of this order at `x`. */
void stencil_weights(size_t count, const double *nodes, double x, size_t order, double *weights);

/* The same for the nodes 0, 1, ..., count - 1, of which there are at most 16. */
void stencil_uniform(size_t count, double x, size_t order, double *weights);

/* Central differences of order 8, at offsets -4..4. */
extern const double central_first[2 * CENTRAL_RADIUS + 1], central_second[2 * CENTRAL_RADIUS + 1];

#endif
