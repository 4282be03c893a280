/* u_tt = sum(A_k) u + f, to first order (Lyon, chapter 8):
 *
 *     product(I - dt^2 A_k) u(t + dt) = 2 u(t) - u(t - dt) + dt^2 f(t + dt).
 *
 * The scheme damps a wave of frequency w at the rate w^2 dt / 2; extrapolation removes that. */
#include "adi/run.h"
#include "base/vector.h"

solver_status run_wave(adi_run *run)
{
    const size_t points = run->system->points;
    const int threads = run->solver->threads;
    const double square = run->step * run->step;
    double *now = run->u, *other = run->work[0]; /* the previous state, and then the next */
    TRY(run_factor(run, square));
    vector_combine(threads, points, 1, now, 0, other);
    vector_combine(threads, points, -run->step, run->problem->velocity, 1, other);

    for (size_t step = 1; step <= run->steps; step++) {
        const double time = run_time(run, (double)step);
        TRY(run_sample(&run->source, time));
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
