#include "fc/layer.h"

#include <math.h>

#include "linalg/stencil.h"

enum {
    SOURCE_DISTANCE = 26, /* cells from the end point to the exterior source's centre */
    MAX_ATTENUATION = 14, /* e-folds from the source to the wall */
    NEGLIGIBLE = 42,      /* e-folds */
    NODES = 8,            /* of the local polynomials */
    ASYMPTOTIC_TERMS = 5
};

/* The root sigma < 0 of q (sigma^2 + slope) + p sigma = 1, where p is the drift away from the wall. */
static double decay_rate(double p, double q, double slope)
{
    const double reaction = fmax(1 - q * slope, 0.25), root = sqrt(p * p + 4 * q * reaction);
    return p > 0 ? -(p + root) / (2 * q) : -2 * reaction / (root - p);
}

static bool is_thin(const periodic_problem *problem, const segment *s, size_t side)
{
    const double sign = side ? -1 : 1;
    double attenuation = 0;
    for (size_t k = 0; k < SOURCE_DISTANCE; k++) {
        const size_t j = side ? s->count + k : problem->period->length - 1 - k;
        attenuation -= decay_rate(sign * problem->p[j], problem->q[j], 0);
    }
    return attenuation > MAX_ATTENUATION || problem->q[side ? s->count - 1 : 0] < 1;
}

static solver_status respond_to_source(const periodic_problem *problem, const segment *s,
                                       const fc_wall *walls, size_t side, double *scratch,
                                       wall_layer *layer)
{
    const size_t period = problem->period->length, room = (period + 7) / 8 * 8;
    const size_t centre = side ? s->count - 1 + SOURCE_DISTANCE : period - SOURCE_DISTANCE;
    double *source = scratch, *response = scratch + room;
    for (size_t j = 0; j < period; j++) {
        const double distance = ((double)j - (double)centre) / (SOURCE_DISTANCE - 1);
        source[j] = fabs(distance) < 1.1 ? exp(-32 * distance * distance) * (1 + problem->q[j]) : 0;
    }
    size_t iterations = 0;
    TRY(periodic_solve(problem, 1e-15, source, response, scratch + 2 * room, &iterations));
    const double own = fc_wall_value(&walls[side], side, s->count, period, response, 1);
    layer->at_walls[!side] = fc_wall_value(&walls[!side], !side, s->count, period, response, 1) / own;
    for (size_t j = 0; j < s->count; j++)
        layer->values[j] = response[j] / own;
    return SOLVER_OK;
}

/* The first of the NODES points, among `count`, that lie most evenly around point j. */
static size_t first_node(size_t j, size_t count)
{
    return smaller(j < NODES / 2 - 1 ? 0 : j - (NODES / 2 - 1), count - NODES);
}

static double weigh(const double weights[NODES], const double *values)
{
    double sum = 0;
    for (size_t k = 0; k < NODES; k++)
        sum += weights[k] * values[k];
    return sum;
}

/* Weights for the integral from `from` to `to` of the polynomial through nodes 0..7. */
static void quadrature_weights(double from, double to, double weights[NODES])
{
    static const double gauss[][2] = {{-0.8611363115940526, 0.3478548451374538},
                                      {-0.3399810435848563, 0.6521451548625461},
                                      {0.3399810435848563, 0.6521451548625461},
                                      {0.8611363115940526, 0.3478548451374538}};
    for (size_t k = 0; k < NODES; k++)
        weights[k] = 0;
    for (size_t g = 0; g < sizeof gauss / sizeof *gauss; g++) {
        double at_node[NODES];
        stencil_uniform(NODES, (from + to + gauss[g][0] * (to - from)) / 2, 0, at_node);
        for (size_t k = 0; k < NODES; k++)
            weights[k] += gauss[g][1] * (to - from) / 2 * at_node[k];
    }
}

/* With u = exp(integral of sigma), the equation is Riccati's. Each pass feeds the last sigma'
 * back in, and gains one power of the layer's thickness. Points count from the wall. */
static void iterate_rate(const periodic_problem *problem, const segment *s, size_t side,
                         size_t count, double *rate, double *slope)
{
    double derivative[NODES][NODES];
    for (size_t k = 0; k < NODES; k++)
        stencil_uniform(NODES, (double)k, 1, derivative[k]);
    for (size_t term = 0; term < ASYMPTOTIC_TERMS; term++) {
        for (size_t j = 0; j < count; j++) {
            const size_t first = first_node(j, count);
            slope[j] = term ? weigh(derivative[j - first], rate + first) : 0;
        }
        for (size_t j = 0; j < count; j++) {
            const size_t i = side ? s->count - 1 - j : j;
            rate[j] = decay_rate(side ? -problem->p[i] : problem->p[i], problem->q[i], slope[j]);
        }
    }
}

static void expand_asymptotically(const periodic_problem *problem, const segment *s, size_t side,
                                  double *scratch, wall_layer *layer)
{
    size_t count = 0;
    for (double folds = 0; count < s->count && folds < NEGLIGIBLE; count++) {
        const size_t i = side ? s->count - 1 - count : count;
        folds -= decay_rate(side ? -problem->p[i] : problem->p[i], problem->q[i], 0);
    }
    count = smaller(count + NODES, s->count);
    double *rate = scratch, weights[NODES], cell[NODES - 1][NODES];
    iterate_rate(problem, s, side, count, rate, scratch + count);

    for (size_t k = 0; k + 1 < NODES; k++)
        quadrature_weights((double)k, (double)k + 1, cell[k]);
    quadrature_weights(-s->gap[side], 0, weights);
    double exponent = fmin(weigh(weights, rate), rate[0] * s->gap[side] / 4);
    for (size_t j = 0; j < count && exponent > -NEGLIGIBLE; j++) {
        layer->values[side ? s->count - 1 - j : j] = exp(exponent);
        const size_t first = first_node(j, count);
        if (j + 1 == s->count)
            quadrature_weights(NODES - 1, NODES - 1 + s->gap[!side], weights);
        exponent += fmin(weigh(j + 1 < count ? cell[j - first] : weights, rate + first), 0);
        if (j + 1 == s->count)
            layer->at_walls[!side] = exp(fmax(exponent, -NEGLIGIBLE));
    }
}

solver_status wall_layer_find(const periodic_problem *problem, const segment *s, const fc_wall *walls,
                              size_t side, double *scratch, wall_layer *layer)
{
    layer->at_walls[side] = 1;
    layer->at_walls[!side] = 0;
    if (!is_thin(problem, s, side))
        return respond_to_source(problem, s, walls, side, scratch, layer);
    expand_asymptotically(problem, s, side, scratch, layer);
    return SOLVER_OK;
}
