#include "space/fc/layer.h"

#include <math.h>

#include "base/vector.h"
#include "linalg/dense.h"
#include "linalg/stencil.h"

enum {
    SOURCE_DISTANCE = 26, /* cells from the end point to the exterior source's centre */
    MAX_ATTENUATION = 4,  /* e-folds from the source to the wall */
    NEGLIGIBLE = 42,      /* e-folds */
    NODES = 8,            /* of the local polynomials */
    STAGES = 3,
    NEWTON_ROUNDS = 30
};

#define RESOLVED_RATIO 1.5 /* the most between values of q at neighbouring points */
#define SOURCE_DECAY 32.0  /* e-folds from an exterior source's centre to the data */

/* The root sigma < 0 of q sigma^2 + p sigma = 1, where p is the drift away from the wall. */
static double decay_rate(double p, double q)
{
    const double root = sqrt(p * p + 4 * q);
    return p > 0 ? -(p + root) / (2 * q) : -2 / (root - p);
}

static bool is_thin(const periodic_problem *problem, const segment *s, size_t side)
{
    const double sign = side ? -1 : 1;
    double attenuation = 0;
    for (size_t k = 0; k < SOURCE_DISTANCE; k++) {
        const size_t j = side ? s->count + k : problem->period->length - 1 - k;
        attenuation -= decay_rate(sign * problem->p[j], problem->q[j]);
    }
    return attenuation > MAX_ATTENUATION || problem->q[side ? s->count - 1 : 0] < 1;
}

/* A response is accurate only if the grid resolves q everywhere, in its continuation too. */
static bool is_resolved(const periodic_problem *problem)
{
    for (size_t j = 1; j < problem->period->length; j++)
        if (problem->q[j] > RESOLVED_RATIO * problem->q[j - 1] ||
            problem->q[j - 1] > RESOLVED_RATIO * problem->q[j])
            return false;
    return true;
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
        source[j] = fabs(distance) < 1.1
                        ? exp(-SOURCE_DECAY * distance * distance) * (1 + problem->q[j])
                        : 0;
    }
    size_t iterations = 0;
    TRY(periodic_solve(problem, 1e-15, source, response, scratch + 2 * room, &iterations));
    const double own = fc_wall_value(&walls[side], side, s->count, period, response, 1);
    layer->at_walls[!side] =
        fc_wall_value(&walls[!side], !side, s->count, period, response, 1) / own;
    for (size_t j = 0; j < s->count; j++)
        layer->values[j] = response[j] / own;
    return SOLVER_OK;
}

/* A thin layer is exp(integral of sigma), where q (sigma' + sigma^2) + p sigma = 1. The asymptotic
 * series of this Riccati equation diverges once q changes across the layer, so only its leading
 * term is used, far from the wall. From there sigma is carried to the wall, the stable direction,
 * by Radau collocation, which follows the series wherever that holds. Points count from the wall.
 */
typedef struct {
    const double *log_q, *ratio; /* the ratio is p / q */
    size_t count;
    double rate; /* sigma */
} riccati;

static void interpolate_at(const riccati *r, double x, double *inverse_q, double *ratio)
{
    const size_t first =
        (size_t)fmin(fmax(floor(x) + 1 - NODES / 2.0, 0), (double)(r->count - NODES));
    double weights[NODES];
    stencil_uniform(NODES, x - (double)first, 0, weights);
    *inverse_q = exp(-vector_dot(1, NODES, weights, r->log_q + first));
    *ratio = vector_dot(1, NODES, weights, r->ratio + first);
}

/* Moves sigma from x to x - length, and gives its integral over that stretch. */
static solver_status step_to_wall(riccati *r, double x, double length, double *integral)
{
    static const double nodes[STAGES] = {0.15505102572168219, 0.64494897427831781, 1};
    static const double radau[STAGES][STAGES] = {
        {0.19681547722366043, -0.065535425850198388, 0.023770974348220152},
        {0.39442431473908728, 0.29207341166522846, -0.041548752125997930},
        {0.37640306270046728, 0.51248582618842161, 1.0 / 9}};
    double inverse_q[STAGES], ratio[STAGES], stages[STAGES], change = INFINITY;
    for (size_t i = 0; i < STAGES; i++) {
        interpolate_at(r, x - length * nodes[i], &inverse_q[i], &ratio[i]);
        stages[i] = decay_rate(ratio[i] / inverse_q[i], 1 / inverse_q[i]);
    }
    for (int round = 0; round < NEWTON_ROUNDS && change > 1e-9 * fabs(stages[0]); round++) {
        double rows[STAGES][STAGES + 1];
        for (size_t i = 0; i < STAGES; i++) {
            rows[i][STAGES] = r->rate - stages[i];
            for (size_t j = 0; j < STAGES; j++) {
                rows[i][j] = (i == j) - length * radau[i][j] * (2 * stages[j] + ratio[j]);
                rows[i][STAGES] +=
                    length * radau[i][j] * (stages[j] * (stages[j] + ratio[j]) - inverse_q[j]);
            }
        }
        TRY(dense_eliminate(STAGES, STAGES + 1, &rows[0][0]));
        change = fabs(rows[0][STAGES]) + fabs(rows[1][STAGES]) + fabs(rows[2][STAGES]);
        for (size_t i = 0; i < STAGES; i++)
            stages[i] += rows[i][STAGES];
    }
    r->rate = stages[STAGES - 1];
    *integral = length * vector_dot(1, STAGES, radau[STAGES - 1], stages);
    return isfinite(*integral) ? SOLVER_OK : SOLVER_NOT_CONVERGED;
}

static solver_status follow_asymptotics(const periodic_problem *problem, const segment *s,
                                        size_t side, double *scratch, wall_layer *layer)
{
    double *log_q = scratch, *ratio = scratch + s->count, *integrals = ratio + s->count;
    riccati r = {log_q, ratio};
    for (double folds = 0; r.count < s->count && (folds < NEGLIGIBLE || r.count < NODES);
         r.count++) {
        const size_t i = side ? s->count - 1 - r.count : r.count;
        const double p = side ? -problem->p[i] : problem->p[i];
        log_q[r.count] = log(problem->q[i]);
        ratio[r.count] = p / problem->q[i];
        r.rate = decay_rate(p, problem->q[i]);
        folds -= r.rate;
    }
    /* Stretch j ends at point j, and stretch `count` at the far wall. */
    for (size_t j = r.count + 1; j-- > 0;) {
        double length = 1;
        if (j == 0)
            length = s->gap[side];
        else if (j == r.count)
            length = s->gap[!side];
        TRY(step_to_wall(&r, j == r.count ? (double)(j - 1) + length : (double)j, length,
                         &integrals[j]));
    }
    double exponent = integrals[0];
    for (size_t j = 0; j < r.count && exponent > -NEGLIGIBLE; exponent += integrals[++j])
        layer->values[side ? s->count - 1 - j : j] = exp(exponent);
    if (r.count == s->count && exponent > -NEGLIGIBLE)
        layer->at_walls[!side] = exp(exponent);
    return SOLVER_OK;
}

solver_status wall_layer_find(const periodic_problem *problem, const segment *s,
                              const fc_wall *walls, size_t side, double *scratch, wall_layer *layer)
{
    layer->at_walls[side] = 1;
    layer->at_walls[!side] = 0;
    return is_thin(problem, s, side) || !is_resolved(problem)
               ? follow_asymptotics(problem, s, side, scratch, layer)
               : respond_to_source(problem, s, walls, side, scratch, layer);
}
