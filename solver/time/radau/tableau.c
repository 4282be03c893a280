#include "time/radau/tableau.h"

#include <math.h>

#include "linalg/quadrature.h"

static double lagrange(const tableau *t, size_t j, double x)
{
    double product = 1;
    for (size_t k = 0; k < t->stages; k++)
        product *= k == j ? 1 : (x - t->nodes[k]) / (t->nodes[j] - t->nodes[k]);
    return product;
}

/* Radau's own rule, on [0, x], is exact for it. */
static double lagrange_integral(const tableau *t, const double *weights, size_t j, double x)
{
    double sum = 0;
    for (size_t k = 0; k < t->stages; k++)
        sum += weights[k] * lagrange(t, j, x * t->nodes[k]);
    return x * sum;
}

/* By a cosine transform of values at the zeros of a Chebyshev polynomial. */
static void find_series(tableau *t, const double *weights)
{
    const size_t terms = t->stages + 1;
    for (size_t m = 0; m < terms; m++) {
        const double angle = M_PI * ((double)m + 0.5) / (double)terms;
        const double x = (1 + cos(angle)) / 2;
        double transform[MOST_STAGES + 1];
        for (size_t n = 0; n < terms; n++)
            transform[n] = (n > 0 ? 2 : 1) * cos((double)n * angle) / (double)terms;
        for (size_t j = 0; j < t->stages; j++) {
            const double value = lagrange(t, j, x), integral = lagrange_integral(t, weights, j, x);
            for (size_t n = 0; n < terms; n++) {
                t->to_series[0][n][j] += n < t->stages ? transform[n] * value : 0;
                t->to_series[1][n][j] += transform[n] * integral;
            }
        }
    }
}

void tableau_init(tableau *t, size_t stages)
{
    double weights[MOST_STAGES];
    INVARIANT(stages >= 2 && stages <= MOST_STAGES);
    *t = (tableau){.stages = stages};
    quadrature_rule(RULE_RADAU, stages, t->nodes, weights);
    for (size_t i = 0; i < stages; i++) {
        t->integrals[0][i][i] = 1;
        for (size_t j = 0; j < stages; j++)
            t->integrals[1][i][j] = lagrange_integral(t, weights, j, t->nodes[i]);
    }
    for (size_t i = 0; i < stages; i++)
        for (size_t j = 0; j < stages; j++)
            for (size_t k = 0; k < stages; k++)
                t->integrals[2][i][j] += t->integrals[1][i][k] * t->integrals[1][k][j];
    for (size_t k = 0; k < ODE_JET; k++)
        for (size_t i = 0; i < stages * stages; i++)
            t->columns[k][i / stages][i % stages] = t->integrals[k][i % stages][i / stages];
    find_series(t, weights);
}
