#include "time/sdc/implicit.h"

#include "base/vector.h"
#include "linalg/gmres.h"

enum { RESTART = 40, MAX_ITERATIONS = 200 };

void implicit_free(implicit_solver *s)
{
    free(s->krylov);
}

static solver_status apply_preconditioned(void *context, const double *d, double *out)
{
    implicit_solver *s = context;
    TRY(s->op->apply(s->op, s->shift, d, s->image));
    return s->op->solve(s->op, s->image, out);
}

/* A solve that falls short is still of use to the sweeps. */
static solver_status improve(implicit_solver *s, double *d)
{
    const size_t size = s->op->size, work = gmres_work_size(size, RESTART);
    if (!s->krylov)
        s->krylov = vector_reserve(work + 2 * size);
    if (!s->krylov)
        return SOLVER_NO_MEMORY;
    s->guess = s->krylov + work;
    s->image = s->guess + size;
    vector_combine(s->threads, size, 1, d, 0, s->guess);
    const gmres_problem problem = {.size = size,
                                   .restart = RESTART,
                                   .max_iterations = MAX_ITERATIONS,
                                   .tolerance = s->accuracy,
                                   .threads = s->threads,
                                   .apply = apply_preconditioned,
                                   .context = s,
                                   .work = s->krylov,
                                   .team = s->op->team};
    const solver_status status = gmres_solve(&problem, s->guess, d, &(gmres_result){0});
    return status == SOLVER_NOT_CONVERGED ? SOLVER_OK : status;
}

solver_status implicit_solve(implicit_solver *s, double q, const double *r, double *d)
{
    s->shift = 1 / q;
    TRY(s->op->factor(s->op, s->shift));
    TRY(s->op->solve(s->op, r, d));
    vector_combine(s->threads, s->op->size, s->shift, d, 0, d);
    return s->accuracy < 1 ? improve(s, d) : SOLVER_OK;
}
