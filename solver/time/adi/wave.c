/* u_tt = sum(A_k) u + f, to first order (Lyon, chapter 8):
 *
 *     product(I - dt^2 A_k) u(t + dt) = 2 u(t) - u(t - dt) + dt^2 f(t + dt).
 *
 * The scheme damps a wave of frequency w at the rate w^2 dt / 2; extrapolation removes that.
 *
 * Line operators are not symmetric at their walls, and on a curved domain some rough modes outgrow
 * that damping once a wave crosses under about a twentieth of a cell in a step. So the velocity
 * also loses its roughness, at a rate of one per cell crossed. At ten points a wavelength this
 * takes under 1e-6 of a wave per cell. */
#include <math.h>

#include "base/vector.h"
#include "time/adi/run.h"

enum { WATCH_INTERVAL = 13 }; /* steps */

static const double cells_between_filters = 0.4, strongest_filter = 0.6;

static solver_status advance(adi_run *run, double time, const double *now,
                             double *previous_then_next)
{
    double *u = previous_then_next;
    TRY(run_sample(&run->source, time));
    vector_combine(run->solver->threads, run->system->points, 2, now, -1, u);
    for (size_t k = 0; k < run->system->dimension; k++)
        TRY(run_solve(run, k, time,
                      (line_pass){.input = u,
                                  .added = k == 0 ? run->source.values : NULL,
                                  .added_weight = run->step * run->step,
                                  .result = u}));
    return SOLVER_OK;
}

/* The step's change is its velocity, on the walls as inside. */
static solver_status filter_velocity(adi_run *run, size_t step, double strength, const double *now,
                                     double *previous)
{
    for (size_t k = 0; k < run->system->dimension; k++) {
        const line_operator *lines = run->system->axes[k];
        sampled_data *walls = &run->walls[k];
        double *change = run->work[1];
        if (walls->values) {
            vector_combine(1, walls->count, 1, walls->values, 0, run->wall_change);
            TRY(run_sample(walls, run_time(run, (double)(step - 1))));
            vector_combine(1, walls->count, -1, walls->values, 1, run->wall_change);
        }
        vector_combine(run->solver->threads, run->system->points, 1, now, 0, change);
        vector_combine(run->solver->threads, run->system->points, -1, previous, 1, change);
        TRY(lines->roughness(lines, &(line_pass){.input = change,
                                                 .walls = walls->values ? run->wall_change : NULL,
                                                 .sum = previous,
                                                 .sum_weight = strength}));
    }
    return SOLVER_OK;
}

/* The squares of u's first and second differences in time. Their ratio is (w dt)^2 for a typical w.
 */
typedef struct {
    double velocity, acceleration;
} motion;

static solver_status advance_and_watch(adi_run *run, size_t step, const double *now,
                                       double *previous_then_next, motion *total)
{
    const size_t points = run->system->points;
    const int threads = run->solver->threads;
    double *change = run->work[1];
    if (step > WATCH_INTERVAL && step % WATCH_INTERVAL)
        return advance(run, run_time(run, (double)step), now, previous_then_next);
    vector_combine(threads, points, 1, now, 0, change);
    vector_combine(threads, points, -1, previous_then_next, 1, change);
    const double weight = step > WATCH_INTERVAL ? WATCH_INTERVAL : 1;
    const double rounding = 1e-22 * team_dot(run->system->team, threads, points, now, now);
    total->velocity +=
        weight * (team_dot(run->system->team, threads, points, change, change) + rounding);
    TRY(advance(run, run_time(run, (double)step), now, previous_then_next));
    vector_combine(threads, points, 1, now, 1, change);
    vector_combine(threads, points, -1, previous_then_next, 1, change);
    total->acceleration +=
        weight * fmax(team_dot(run->system->team, threads, points, change, change) - rounding, 0);
    return SOLVER_OK;
}

solver_status run_wave(adi_run *run)
{
    const line_system *system = run->system;
    double *now = run->u, *previous = run->work[0], crossed = 0;
    motion total = {0};
    run->damping = 0;
    TRY(run_factor(run, run->step * run->step));
    vector_combine(run->solver->threads, system->points, 1, now, 0, previous);
    vector_combine(run->solver->threads, system->points, -run->step, run->problem->velocity, 1,
                   previous);
    const double cells_per_step = run->step * sqrt(line_system_fastest(system)) / 2;

    for (size_t step = 1; step <= run->steps; step++) {
        double *next = previous;
        TRY(advance_and_watch(run, step, now, next, &total));
        previous = now;
        now = next;
        TRY(run_record(run, step, now));
        crossed += cells_per_step;
        if (system->axes[0]->roughness && crossed >= cells_between_filters) {
            TRY(filter_velocity(run, step, fmin(crossed, strongest_filter), now, previous));
            crossed = 0;
        }
    }
    if (total.velocity > 0)
        run->damping = (double)run->steps * log1p(total.acceleration / total.velocity) / 2;
    return SOLVER_OK;
}
