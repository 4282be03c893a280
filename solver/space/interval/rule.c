#include "space/interval/rule.h"

#include <math.h>

#include "linalg/quadrature.h"

typedef double legendre_values[MOST_NODES + 1];

static void legendre_at(size_t degree, double x, legendre_values out)
{
    const double y = 2 * x - 1;
    out[0] = 1;
    out[1] = y;
    for (size_t k = 1; k < degree; k++)
        out[k + 1] = ((double)(2 * k + 1) * y * out[k] - (double)k * out[k - 1]) / (double)(k + 1);
}

void gauss_rule_interpolate(const gauss_rule *rule, double x, double *weights)
{
    double sum = 0;
    for (size_t j = 0; j < rule->count; j++) {
        const double tiny = 1e-200; /* on a node, its weight takes all */
        weights[j] = rule->barycentric[j] / (x == rule->nodes[j] ? tiny : x - rule->nodes[j]);
        sum += weights[j];
    }
    const double scale = 1 / sum;
    for (size_t j = 0; j < rule->count; j++)
        weights[j] *= scale;
}

/* The weights of the integral from 0 to x. That of P_k is (P_(k+1) - P_(k-1)) / (4 k + 2). */
static void integrate_to(const gauss_rule *rule, legendre_values *at_nodes, double x, double *out)
{
    legendre_values at_x = {0};
    legendre_at(rule->count, x, at_x);
    for (size_t j = 0; j < rule->count; j++) {
        double sum = x;
        for (size_t k = 1; k < rule->count; k++)
            sum += at_nodes[j][k] * (at_x[k + 1] - at_x[k - 1]) / 2;
        out[j] = rule->weights[j] * sum;
    }
}

static void find_powers(gauss_rule *rule, legendre_values *at_nodes, size_t highest)
{
    const size_t n = rule->count;
    double rows[MOST_NODES][MOST_NODES];
    for (size_t i = 0; i < n; i++)
        integrate_to(rule, at_nodes, rule->nodes[i], rows[i]);
    for (size_t p = 0; p <= highest; p++) {
        for (size_t j = 0; j < n; j++) {
            double *column = rule->integrals[p] + j * n;
            for (size_t i = 0; i < n; i++)
                column[i] = p == 0 ? (double)(i == j)
                                   : weighted_sum(n, rows[i], rule->integrals[p - 1] + j * n);
            rule->totals[p][j] = weighted_sum(n, rule->weights, column);
            rule->ramps[p][j] = p == 0 ? 1 : weighted_sum(n, rows[j], rule->ramps[p - 1]);
        }
    }
}

static void find_tails(gauss_rule *rule, legendre_values *at_nodes)
{
    const size_t n = rule->count;
    for (size_t t = 0; t < TAIL_TERMS; t++) {
        const size_t degree = n - 1 - t;
        for (size_t j = 0; j < n; j++) {
            rule->tails[t][j] = (double)(2 * degree + 1) * rule->weights[j] * at_nodes[j][degree];
            rule->merged_tails[t][j] = rule->merged_tails[t][n + j] = 0;
        }
    }
    for (size_t i = 0; i < n; i++) {
        const size_t half = 2 * i >= n;
        double weights[MOST_NODES];
        gauss_rule_interpolate(rule, 2 * rule->nodes[i] - (double)half, weights);
        for (size_t t = 0; t < TAIL_TERMS; t++)
            for (size_t j = 0; j < n; j++)
                rule->merged_tails[t][half * n + j] += rule->tails[t][i] * weights[j];
    }
}

/* By a cosine transform of values at the zeros of a Chebyshev polynomial. */
static void find_series(gauss_rule *rule, legendre_values *at_nodes)
{
    const size_t n = rule->count, terms = n + 1;
    for (size_t m = 0; m < terms; m++) {
        const double y = cos(M_PI * ((double)m + 0.5) / (double)terms);
        double weights[2][MOST_NODES], before = y, chebyshev = 1;
        gauss_rule_interpolate(rule, (1 + y) / 2, weights[0]);
        integrate_to(rule, at_nodes, (1 + y) / 2, weights[1]);
        for (size_t k = 0; k < terms; k++) {
            const double factor = (k > 0 ? 2 : 1) * chebyshev / (double)terms;
            for (size_t kind = 0; kind < 2; kind++)
                for (size_t j = 0; j < n; j++)
                    rule->to_series[kind][k][j] =
                        (m > 0 ? rule->to_series[kind][k][j] : 0) + factor * weights[kind][j];
            const double next = 2 * y * chebyshev - before;
            before = chebyshev;
            chebyshev = next;
        }
    }
}

void gauss_rule_init(gauss_rule *rule, size_t count, size_t highest_order)
{
    INVARIANT(count >= TAIL_TERMS && count <= MOST_NODES && highest_order <= HIGHEST_ORDER);
    legendre_values at_nodes[MOST_NODES];
    rule->count = count;
    quadrature_rule(RULE_GAUSS, count, rule->nodes, rule->weights);
    for (size_t j = 0; j < count; j++) {
        const double x = rule->nodes[j];
        legendre_at(count, x, at_nodes[j]);
        rule->barycentric[j] = (j % 2 ? -1 : 1) * sqrt(x * (1 - x) * rule->weights[j]);
    }
    for (size_t side = 0; side < 2; side++)
        gauss_rule_interpolate(rule, (double)side, rule->ends[side]);
    find_powers(rule, at_nodes, larger(highest_order, 1));
    find_tails(rule, at_nodes);
    find_series(rule, at_nodes);
}
