#include "linalg/stencil.h"

const double central_first[] = {1.0 / 280, -4.0 / 105, 1.0 / 5,   -4.0 / 5,  0,
                                4.0 / 5,   -1.0 / 5,   4.0 / 105, -1.0 / 280};
const double central_second[] = {-1.0 / 560, 8.0 / 315, -1.0 / 5,  8.0 / 5,   -205.0 / 72,
                                 8.0 / 5,    -1.0 / 5,  8.0 / 315, -1.0 / 560};

/* Each Lagrange polynomial is built a factor at a time, with its derivatives by Leibniz's rule. */
void stencil_weights(size_t count, const double *nodes, double x, size_t order, double *weights)
{
    for (size_t j = 0; j < count; j++) {
        double derivatives[MAX_STENCIL_ORDER + 1] = {1}, denominator = 1;
        for (size_t i = 0; i < count; i++) {
            if (i == j)
                continue;
            for (size_t d = order; d > 0; d--)
                derivatives[d] = derivatives[d] * (x - nodes[i]) + (double)d * derivatives[d - 1];
            derivatives[0] *= x - nodes[i];
            denominator *= nodes[j] - nodes[i];
        }
        weights[j] = derivatives[order] / denominator;
    }
}

void stencil_uniform(size_t count, double x, size_t order, double *weights)
{
    static const double nodes[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    static const double inverse_factorials[] = {1,
                                                1,
                                                1 / 2.0,
                                                1 / 6.0,
                                                1 / 24.0,
                                                1 / 120.0,
                                                1 / 720.0,
                                                1 / 5040.0,
                                                1 / 40320.0,
                                                1 / 362880.0,
                                                1 / 3628800.0,
                                                1 / 39916800.0,
                                                1 / 479001600.0,
                                                1 / 6227020800.0,
                                                1 / 87178291200.0,
                                                1 / 1307674368000.0};
    if (order > 0) {
        stencil_weights(count, nodes, x, order, weights);
        return;
    }
    /* Values are wanted often enough to share the products on either side of each node. */
    double below = 1, above = 1;
    for (size_t j = 0; j < count; below *= x - nodes[j++])
        weights[j] = below * inverse_factorials[j] * inverse_factorials[count - 1 - j];
    for (size_t j = count; j-- > 0; above *= nodes[j] - x)
        weights[j] *= above;
}
