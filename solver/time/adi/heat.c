/* u_t = sum(A_k) u + f, to second order. With s half the step, every solve is with I - s A_k.
 * A solve that takes r to u also yields s A_k u = u - r, so no derivative is taken after the start.
 */
#include "base/vector.h"
#include "time/adi/run.h"

enum { DAMPED_STEPS = 2 };

/* work[k] = s A_k u in 3D. Otherwise work[0] = (I + s A) u for the last axis. */
static solver_status start(adi_run *run)
{
    const line_system *system = run->system;
    const bool douglas = system->dimension == 3;
    for (size_t k = douglas ? 0 : system->dimension - 1; k < system->dimension; k++) {
        double *carried = run->work[douglas ? k : 0];
        vector_combine(run->solver->threads, system->points, !douglas, run->u, 0, carried);
        TRY(run_sample(&run->walls[k], run->problem->start));
        const line_pass pass = {.input = run->u,
                                .walls = run->walls[k].values,
                                .sum = carried,
                                .sum_weight = run->step / 2};
        TRY(system->axes[k]->apply(system->axes[k], &pass));
    }
    return SOLVER_OK;
}

/* Backward Euler, one axis after another. It damps the roughness that the second-order schemes
 * would leave ringing (Rannacher's start), and sets `work` as `start` does. */
static solver_status damped_half_step(adi_run *run, double time)
{
    const bool douglas = run->system->dimension == 3;
    TRY(run_sample(&run->source, time));
    for (size_t k = 0; k < run->system->dimension; k++)
        TRY(run_solve(run, k, time,
                      (line_pass){.input = run->u,
                                  .added = k == 0 ? run->source.values : NULL,
                                  .added_weight = run->step / 2,
                                  .result = run->u,
                                  .carried = run->work[douglas ? k : 0],
                                  .carried_weight = douglas ? 1 : 2}));
    return SOLVER_OK;
}

/* Crank-Nicolson in 1D, and Peaceman-Rachford in 2D (Lyon, eq. 6.22). The first half step leaves
 * its source in what it carries, which is just what the second would add. */
static solver_status peaceman_rachford_step(adi_run *run, size_t step)
{
    const size_t dimension = run->system->dimension;
    const double part = 1 / (double)dimension;
    TRY(run_sample(&run->source, run_time(run, (double)step - 0.5)));
    for (size_t k = 0; k < dimension; k++) {
        const bool wanted = k + 1 == dimension && run_wants_state(run, step);
        TRY(run_solve(run, k, run_time(run, (double)(step - 1) + (double)(k + 1) * part),
                      (line_pass){.input = run->work[0],
                                  .added = k == 0 ? run->source.values : NULL,
                                  .added_weight = run->step * part,
                                  .skip_added = k + 1 < dimension,
                                  .result = wanted ? run->u : NULL,
                                  .carried = run->work[0],
                                  .carried_weight = 2}));
    }
    return SOLVER_OK;
}

/* Douglas's scheme: an explicit step, then a correction along each axis. */
static solver_status douglas_step(adi_run *run, size_t step)
{
    const size_t points = run->system->points;
    const int threads = run->solver->threads;
    TRY(run_sample(&run->source, run_time(run, (double)step - 0.5)));
    if (run->source.values)
        vector_combine(threads, points, run->step, run->source.values, 1, run->u);
    for (size_t k = 1; k < 3; k++)
        vector_combine(threads, points, 2, run->work[k], 1, run->u);
    for (size_t k = 0; k < 3; k++)
        TRY(run_solve(run, k, run_time(run, (double)step),
                      (line_pass){.input = run->u,
                                  .added = run->work[k],
                                  .added_weight = k == 0 ? 1 : -1,
                                  .result = run->u,
                                  .carried = run->work[k],
                                  .carried_weight = 1}));
    return SOLVER_OK;
}

solver_status run_heat(adi_run *run)
{
    TRY(run_factor(run, run->step / 2));
    if (!run->problem->rough)
        TRY(start(run));
    for (size_t step = 1; step <= run->steps; step++) {
        if (run->problem->rough && step <= DAMPED_STEPS) {
            TRY(damped_half_step(run, run_time(run, (double)step - 0.5)));
            TRY(damped_half_step(run, run_time(run, (double)step)));
        } else {
            TRY(run->system->dimension == 3 ? douglas_step(run, step)
                                            : peaceman_rachford_step(run, step));
        }
        TRY(run_record(run, step, run->u));
    }
    return SOLVER_OK;
}
