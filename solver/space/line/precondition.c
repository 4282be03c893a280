#include "space/line/precondition.h"

#include "base/vector.h"

solver_status preconditioner_init(preconditioner *p, int threads, const line_system *system,
                                  line_operator *const *lines)
{
    *p = (preconditioner){system, .residual = vector_reserve(system->points),
                          vector_reserve(system->points)};
    TRY(cycle_init(&p->own, threads, system->dimension, system->points, lines));
    TRY(cycle_init(&p->coarse, threads, system->dimension, system->points, system->coarse));
    return p->residual && p->change ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void preconditioner_free(preconditioner *p)
{
    cycle_free(&p->own);
    cycle_free(&p->coarse);
    free(p->residual);
    free(p->change);
}

void preconditioner_forget(preconditioner *p)
{
    cycle_forget(&p->own);
    cycle_forget(&p->coarse);
}

/* Adds the change to d, and takes its effect from the residual. */
static solver_status take_change(const preconditioner *p, double sigma, double keep, double *d)
{
    vector_combine(p->own.threads, p->system->points, 1, p->change, keep, d);
    vector_combine(p->own.threads, p->system->points, -sigma, p->change, 1, p->residual);
    return line_system_add(p->system, p->change, NULL, 1, p->residual);
}

solver_status precondition(preconditioner *p, double sigma, const double *r, double *d)
{
    const size_t n = p->system->points;
    const double stiff =
        p->system->coarse[0] || p->direct.solve ? line_system_fastest(p->system) / 2 : 0;
    if (sigma >= stiff)
        return cycle_run(&p->own, sigma, r, d);
    vector_combine(p->own.threads, n, 1, r, 0, p->residual);
    TRY(cycle_run(&p->own, stiff, r, p->change));
    TRY(take_change(p, sigma, 0, d));
    if (p->direct.solve) {
        vector_combine(p->own.threads, n, 1, p->residual, 0, p->change);
        TRY(p->direct.solve(p->direct.context, p->change));
    } else {
        TRY(cycle_run(&p->coarse, sigma, p->residual, p->change));
    }
    TRY(take_change(p, sigma, 1, d));
    TRY(cycle_run(&p->own, stiff, p->residual, p->change));
    vector_combine(p->own.threads, n, 1, p->change, 1, d);
    return SOLVER_OK;
}
