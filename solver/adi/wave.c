/* u_tt = sum(A_k) u + f, to first order (Lyon, chapter 8):
 *
 *     product(I - dt^2 A_k) u(t + dt) = 2 u(t) - u(t - dt) + dt^2 f(t + dt).
 *
 * The scheme damps a wave of frequency w at the rate w^2 dt / 2; extrapolation removes that. */
#include <math.h>

#include "adi/run.h"
#include "base/vector.h"

/* A line operator is not quite symmetric at its walls, so the shortest waves grow slowly unless the
 * scheme damps them, and at small steps it hardly does. So their velocity is filtered each time the
 * fastest wave has crossed this much of a cell. At ten points a wavelength that takes under 1e-6
 * of the amplitude per cell crossed. */
static const double filter_interval = 0.5;

static solver_status filter_velocity(const adi_run *run, double strength, const double *now, double *previous)
{
    for (size_t k = 0; k < run->system->dimension; k++) {
        const line_operator *lines = run->system->axes[k];
        TRY(lines->roughness(lines, &(line_pass){.input = now, .added = previous, .added_weight = -1,
                                                 .sum = previous, .sum_weight = strength}));
    }
    return SOLVER_OK;
}

solver_status run_wave(adi_run *run)
{
    const size_t points = run->system->points;
    const int threads = run->solver->threads;
    const double square = run->step * run->step;
    double *now = run->u, *other = run->work[0]; /* the previous state, and then the next */
    TRY(run_factor(run, square));
    vector_combine(threads, points, 1, now, 0, other);
    vector_combine(threads, points, -run->step, run->problem->velocity, 1, other);

    double cells_per_step = 0, crossed = 0;
    for (size_t k = 0; k < run->system->dimension; k++)
        cells_per_step = fmax(cells_per_step, run->step * sqrt(run->system->axes[k]->fastest) / 2);

    for (size_t step = 1; step <= run->steps; step++) {
        const double time = run_time(run, (double)step);
        TRY(run_sample(&run->source, time));
        crossed += cells_per_step;
        if (crossed >= filter_interval) {
            TRY(filter_velocity(run, fmin(crossed, 1), now, other));
            crossed = 0;
        }
        vector_combine(threads, points, 2, now, -1, other);
        for (size_t k = 0; k < run->system->dimension; k++)
            TRY(run_solve(run, k, time,
                          (line_pass){.input = other, .added = k == 0 ? run->source.values : NULL,
                                      .added_weight = square, .result = other}));
        double *next = other;
        other = now;
        now = next;
        TRY(run_record(run, step, now));
    }
    return SOLVER_OK;
}
