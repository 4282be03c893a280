/* Collocation at Gauss's nodes, on the unit interval. Matrices are stored by columns. */
#ifndef SOLVER_INTERVAL_RULE_H
#define SOLVER_INTERVAL_RULE_H

#include "base/vector.h"
#include "space/interval/system.h"

enum { MOST_NODES = 32, TAIL_TERMS = 2 };

typedef struct {
    size_t count; /* of nodes: a multiple of QUAD */
    double nodes[MOST_NODES], weights[MOST_NODES], barycentric[MOST_NODES];
    double ends[2][MOST_NODES]; /* the weights of the values at 0 and 1 */

    /* With A the matrix that integrates from 0 to the nodes: A^p, A^p 1, and the weights of the
     * integral of A^p v over the interval. */
    double integrals[HIGHEST_ORDER + 1][MOST_NODES * MOST_NODES];
    double ramps[HIGHEST_ORDER + 1][MOST_NODES];
    double totals[HIGHEST_ORDER + 1][MOST_NODES];

    /* The weights of the last Legendre coefficients, the very last first; and the same for a
     * polynomial on twice the length, from the values on its two halves. */
    double tails[TAIL_TERMS][MOST_NODES], merged_tails[TAIL_TERMS][2 * MOST_NODES];

    /* To the count + 1 Chebyshev terms of the values' polynomial, and of its integral from 0. */
    double to_series[2][MOST_NODES + 1][MOST_NODES];
} gauss_rule;

void gauss_rule_init(gauss_rule *rule, size_t count, size_t highest_order);

/* The weights of the value at x. */
void gauss_rule_interpolate(const gauss_rule *rule, double x, double *weights);

#endif
