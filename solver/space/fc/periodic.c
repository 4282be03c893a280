#include "space/fc/periodic.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/gmres.h"
#include "linalg/stencil.h"

enum { RESTART = 30, MAX_ITERATIONS = 150 };

#define NEAR_ROUNDING 1e-9 /* a stall below this residual is rounding error */

solver_status periodic_init(periodic_problem *problem, const fc_period *period)
{
    *problem = (periodic_problem){period, vector_new(2 * period->length)};
    if (!problem->p)
        return SOLVER_NO_MEMORY;
    problem->q = problem->p + period->length;
    return ring_band_init(&problem->differences, period->length);
}

void periodic_free(periodic_problem *problem)
{
    free(problem->p);
    ring_band_free(&problem->differences);
}

/* Extends `values` smoothly past `count`, within `margin` of their range. A blend can overshoot
 * rough data a thousandfold, so what is continued is their image under atanh. */
static void continue_bounded(const fc_gram *gram, double *values, size_t count, size_t period,
                             double margin, double *scratch)
{
    double least = values[0], most = values[0];
    for (size_t j = 1; j < count; j++) {
        least = values[j] < least ? values[j] : least;
        most = values[j] > most ? values[j] : most;
    }
    const double middle = (least + most) / 2, bound = (most - least) / 2 + margin;
    double *image = scratch, *continued = scratch + period;
    for (size_t side = 0; side < 2; side++) {
        for (size_t j = 0; j < WINDOW; j++) {
            const size_t i = window_index(count, side, j);
            image[i] = atanh((values[i] - middle) / bound);
        }
    }
    fc_continue(gram, image, count, period, continued, 1);
    for (size_t j = count; j < period; j++)
        values[j] = middle + bound * tanh(continued[j]);
}

/* Continuing log q keeps q positive, and continuing p / q keeps the drift in proportion. */
static void continue_coefficients(periodic_problem *problem, const fc_gram *gram, size_t count,
                                  double *scratch)
{
    const size_t period = problem->period->length;
    double *log_q = scratch, *ratio = scratch + period;
    for (size_t j = 0; j < count; j++) {
        log_q[j] = log(problem->q[j]);
        ratio[j] = problem->p[j] / problem->q[j];
    }
    continue_bounded(gram, log_q, count, period, 3, scratch + 2 * period);
    continue_bounded(gram, ratio, count, period, 0.1 + vector_largest(count, ratio) / 2,
                     scratch + 2 * period);
    for (size_t j = count; j < period; j++) {
        problem->q[j] = exp(log_q[j]);
        problem->p[j] = ratio[j] * problem->q[j];
    }
}

solver_status periodic_factor(periodic_problem *problem, const fc_gram *gram, size_t count,
                              double *scratch)
{
    if (count < problem->period->length)
        continue_coefficients(problem, gram, count, scratch);
    for (size_t j = 0; j < problem->period->length; j++) {
        double row[2 * CENTRAL_RADIUS + 1];
        for (size_t k = 0; k < 2 * CENTRAL_RADIUS + 1; k++)
            row[k] = (k == CENTRAL_RADIUS) - problem->p[j] * central_first[k] -
                     problem->q[j] * central_second[k];
        ring_band_add_row(&problem->differences, j, row);
    }
    return ring_band_factor(&problem->differences);
}

typedef struct {
    const periodic_problem *problem;
    double *z, *work;
} collocation;

VECTORISED static solver_status apply_preconditioned(void *context, const double *u, double *out)
{
    const collocation *c = context;
    const fc_period *period = c->problem->period;
    const double *p = c->problem->p, *q = c->problem->q;
    double *restrict z = c->z;
    for (size_t j = 0; j < period->length; j++) {
        z[2 * j] = u[j];
        z[2 * j + 1] = 0;
    }
    fft_filter(period->plan, period->derivatives, z, c->work);
    for (size_t j = 0; j < period->length; j++)
        out[j] = u[j] - q[j] * z[2 * j] - p[j] * z[2 * j + 1];
    ring_band_solve(&c->problem->differences, out, out, c->work);
    return SOLVER_OK;
}

size_t periodic_scratch(size_t room)
{
    return 4 * room + gmres_work_size(room, RESTART);
}

solver_status periodic_solve(const periodic_problem *problem, double tolerance, double *f,
                             double *u, double *scratch, size_t *iterations)
{
    const size_t length = problem->period->length, room = (length + 7) / 8 * 8;
    collocation c = {problem, scratch, scratch + 2 * room};
    const gmres_problem system = {.size = length,
                                  .restart = RESTART,
                                  .threads = 1,
                                  .max_iterations = MAX_ITERATIONS,
                                  .tolerance = tolerance,
                                  .apply = apply_preconditioned,
                                  .context = &c,
                                  .work = scratch + 4 * room};
    ring_band_solve(&problem->differences, f, f, c.work);
    memcpy(u, f, length * sizeof *u);
    gmres_result result = {0};
    const solver_status status = gmres_solve(&system, f, u, &result);
    *iterations = result.iterations;
    return status == SOLVER_NOT_CONVERGED && result.residual < NEAR_ROUNDING ? SOLVER_OK : status;
}
