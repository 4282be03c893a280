#include "linalg/quadrature.h"

#include <math.h>

enum { NEWTON_STEPS = 12 };

#define SETTLED 1e-13 /* the step after one this small would be rounding error */

/* P_n, P_(n-1) and P_(n-2), and their derivatives. */
static void legendre(size_t n, double x, double values[3], double slopes[3])
{
    values[0] = 1;
    values[1] = values[2] = slopes[0] = slopes[1] = slopes[2] = 0;
    for (size_t k = 1; k <= n; k++) {
        const double odd = (double)(2 * k - 1);
        for (size_t i = 2; i > 0; i--) {
            values[i] = values[i - 1];
            slopes[i] = slopes[i - 1];
        }
        values[0] = (odd * x * values[1] - (double)(k - 1) * values[2]) / (double)k;
        slopes[0] = slopes[2] + odd * values[1];
    }
}

/* On [-1, 1] the nodes are the roots of P_n, of P_n - P_(n-1) and of P_n - P_(n-2). */
void quadrature_rule(quadrature_kind kind, size_t count, double *nodes, double *weights)
{
    const double n = (double)count, right = kind == RULE_GAUSS ? -0.25 : -0.75,
                 left = kind == RULE_LOBATTO ? -0.75 : -0.25;
    for (size_t j = 0; j < count; j++) {
        int end = 0;
        if (kind != RULE_GAUSS && j + 1 == count)
            end = 1;
        else if (kind == RULE_LOBATTO && j == 0)
            end = -1;
        double x = end ? end : -cos(M_PI * ((double)j + 1 + left) / (n + 1 + left + right)), p[3],
               slope[3];
        for (int step = 0; step < NEWTON_STEPS && !end; step++) {
            legendre(count, x, p, slope);
            const double move =
                kind == RULE_GAUSS ? p[0] / slope[0] : (p[0] - p[kind]) / (slope[0] - slope[kind]);
            x -= move;
            if (fabs(move) < SETTLED)
                break;
        }
        legendre(count, x, p, slope);
        nodes[j] = (1 + x) / 2;
        if (kind == RULE_GAUSS)
            weights[j] = 1 / ((1 - x * x) * slope[0] * slope[0]);
        else if (kind == RULE_RADAU)
            weights[j] = nodes[j] / (n * n * p[1] * p[1]);
        else
            weights[j] = 1 / (n * (n - 1) * p[1] * p[1]);
    }
}
