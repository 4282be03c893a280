#include "time/sdc/implicit.h"

#include "base/vector.h"
#include "linalg/gmres.h"

enum { RESTART = 40, MAX_ITERATIONS = 200 };

solver_status implicit_init(implicit_solver *s, int threads, const line_system *system)
{
    *s = (implicit_solver){system, .accuracy = 1};
    return preconditioner_init(&s->rough, threads, system, system->axes);
}

void implicit_free(implicit_solver *s)
{
    preconditioner_free(&s->rough);
    free(s->krylov);
}

static solver_status apply_preconditioned(void *context, const double *d, double *out)
{
    implicit_solver *s = context;
    vector_combine(s->rough.own.threads, s->system->points, s->sigma, d, 0, s->image);
    TRY(line_system_add(s->system, d, NULL, -1, s->image));
    return precondition(&s->rough, s->sigma, s->image, out);
}

/* A solve that falls short is still of use to the sweeps. */
static solver_status improve(implicit_solver *s, double *d)
{
    const size_t points = s->system->points, work = gmres_work_size(points, RESTART);
    if (!s->krylov)
        s->krylov = vector_reserve(work + 2 * points);
    if (!s->krylov)
        return SOLVER_NO_MEMORY;
    s->guess = s->krylov + work;
    s->image = s->guess + points;
    vector_combine(s->rough.own.threads, points, 1, d, 0, s->guess);
    const gmres_problem problem = {
        points, RESTART, MAX_ITERATIONS, s->accuracy,    s->rough.own.threads, apply_preconditioned,
        NULL,   s,       s->krylov,      s->system->team};
    const solver_status status = gmres_solve(&problem, s->guess, d, &(gmres_result){0});
    return status == SOLVER_NOT_CONVERGED ? SOLVER_OK : status;
}

solver_status implicit_solve(implicit_solver *s, double q, const double *r, double *d)
{
    s->sigma = 1 / q;
    TRY(precondition(&s->rough, s->sigma, r, d));
    vector_combine(s->rough.own.threads, s->system->points, s->sigma, d, 0, d);
    return s->accuracy < 1 ? improve(s, d) : SOLVER_OK;
}
