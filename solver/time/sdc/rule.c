#include "time/sdc/rule.h"

#include <complex.h>
#include <math.h>

#include "linalg/dense.h"
#include "linalg/quadrature.h"
#include "linalg/stencil.h"

static void place_nodes(node_family family, size_t count, double *c)
{
    double weights[MAX_SDC_ORDER];
    quadrature_kind kind = RULE_GAUSS;
    if (family == NODES_RADAU)
        kind = RULE_RADAU;
    else if (family == NODES_LOBATTO)
        kind = RULE_LOBATTO;
    quadrature_rule(kind, count, c, weights);
    for (size_t j = 0; j < count && family == NODES_GAUSS_RIGHT; j++)
        c[j] /= c[count - 1];
    for (size_t j = 0; j < count && family == NODES_CHEBYSHEV; j++)
        c[j] = (1 - cos(M_PI * ((double)j + 0.5) / (double)count)) / 2;
}

/* With transpose(S) = L U, transpose(U) makes a sweep nilpotent on very stiff modes. */
static void factor_integral(sdc_rule *rule)
{
    for (size_t i = 1; i <= rule->stages; i++)
        for (size_t j = 1; j <= rule->stages; j++)
            rule->lower[i][j] = rule->integral[i][j];
    for (size_t k = 1; k <= rule->stages; k++) {
        for (size_t j = k + 1; j <= rule->stages; j++) {
            const double ratio = rule->lower[k][j] / rule->lower[k][k];
            for (size_t i = k; i <= rule->stages; i++)
                rule->lower[i][j] -= ratio * rule->lower[i][k];
        }
    }
}

void sdc_rule_init(sdc_rule *rule, size_t order, node_family family, sweep_kind sweep)
{
    const bool start_is_node = family == NODES_LOBATTO;
    *rule = (sdc_rule){order, order - start_is_node, sweep, family, start_is_node};
    double *nodes = rule->c + !start_is_node, x[MAX_SDC_ORDER], w[MAX_SDC_ORDER],
           basis[MAX_SDC_ORDER];
    place_nodes(family, order, nodes);
    quadrature_rule(RULE_GAUSS, order, x, w);
    for (size_t i = 1; i <= rule->stages; i++) {
        for (size_t g = 0; g < order; g++) {
            stencil_weights(order, nodes, rule->c[i] * x[g], 0, basis);
            for (size_t j = 0; j < order; j++)
                rule->integral[i][j + !start_is_node] += rule->c[i] * w[g] * basis[j];
        }
    }
    factor_integral(rule);
}

/* The collocation polynomial passes through the start. Euler sweeps stop short of it, and stay
 * stable only if the start is left out (Dutt, Greengard and Rokhlin). */
void sdc_output_weights(const sdc_rule *rule, double fraction, double weights[SDC_POINTS])
{
    const size_t first = rule->sweep == SWEEP_EULER && !rule->start_is_node;
    weights[0] = 0;
    stencil_weights(rule->stages + 1 - first, rule->c + first, fraction, 0, weights + first);
}

static void sweep_scalar(const sdc_rule *rule, double complex z, double complex *u)
{
    for (size_t i = 1; i <= rule->stages; i++)
        u[i] = u[i - 1] / (1 - z * (rule->c[i] - rule->c[i - 1]));
    for (size_t sweep = 1; sweep < rule->order; sweep++) {
        double complex residual[SDC_POINTS] = {0}, change = 0;
        for (size_t i = 1; i <= rule->stages; i++) {
            residual[i] = 1 - u[i];
            for (size_t j = 0; j <= rule->stages; j++)
                residual[i] += z * rule->integral[i][j] * u[j];
        }
        for (size_t i = 1; i <= rule->stages; i++) {
            change =
                (change + residual[i] - residual[i - 1]) / (1 - z * (rule->c[i] - rule->c[i - 1]));
            u[i] += change;
        }
    }
}

/* (I - z S) u = 1 + z S_0, as a real system. */
static void collocate_scalar(const sdc_rule *rule, double complex z, double complex *u)
{
    const size_t m = rule->stages, width = 2 * m + 1;
    double rows[2 * MAX_SDC_ORDER * (2 * MAX_SDC_ORDER + 1)] = {0};
    for (size_t i = 0; i < m; i++) {
        double *real = rows + i * width, *imaginary = rows + (m + i) * width;
        for (size_t j = 0; j < m; j++) {
            real[j] = imaginary[m + j] = (i == j) - creal(z) * rule->integral[i + 1][j + 1];
            real[m + j] = cimag(z) * rule->integral[i + 1][j + 1];
            imaginary[j] = -real[m + j];
        }
        real[2 * m] = 1 + creal(z) * rule->integral[i + 1][0];
        imaginary[2 * m] = cimag(z) * rule->integral[i + 1][0];
    }
    const bool regular = dense_eliminate(2 * m, width, rows) == SOLVER_OK;
    for (size_t i = 0; i < m; i++)
        u[i + 1] = regular
                       ? rows[i * width + 2 * m] + rows[(m + i) * width + 2 * m] * (double complex)I
                       : INFINITY;
}

double sdc_amplification(const sdc_rule *rule, double re, double im)
{
    double complex u[SDC_POINTS] = {1}, end = 0;
    double weights[SDC_POINTS];
    (rule->sweep == SWEEP_EULER ? sweep_scalar : collocate_scalar)(rule,
                                                                   re + im * (double complex)I, u);
    sdc_output_weights(rule, 1, weights);
    for (size_t i = 0; i <= rule->stages; i++)
        end += weights[i] * u[i];
    return isfinite(cabs(end)) ? cabs(end) : INFINITY;
}

double sdc_worst_amplification(const sdc_rule *rule, double *z)
{
    double worst = 0;
    for (int quarter = -4; quarter <= 32; quarter++) {
        const double size = sdc_amplification(rule, -pow(10, quarter / 4.0), 0);
        *z = size > worst ? -pow(10, quarter / 4.0) : *z;
        worst = fmax(worst, size);
    }
    return worst;
}
