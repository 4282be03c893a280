/* Restarted GMRES (Saad and Schultz). A left preconditioner belongs inside `apply` and `b`. */
#ifndef SOLVER_GMRES_H
#define SOLVER_GMRES_H

#include <math.h>

#include "base/team.h"

typedef struct {
    size_t size, restart, max_iterations;
    double tolerance; /* on |b - A x| / |b| */
    int threads;
    solver_status (*apply)(void *context, const double *x, double *y);
    solver_status (*monitor)(void *context, double residual); /* may be NULL */
    void *context;
    double *work; /* gmres_work_size doubles */
    team *team;   /* may be NULL */
    /* The tolerance is on an estimate of the error instead: the residual times the norm of A's
     * inverse, as far as the Krylov spaces have shown it. */
    bool bounds_error;
} gmres_problem;

typedef struct {
    size_t iterations;
    double residual;             /* relative to |b| */
    double inverse_norm, growth; /* of A, and of x over b; 1 without `bounds_error` */
} gmres_result;

/* Relative to x. */
static inline double gmres_error(const gmres_result *result)
{
    return result->residual * fmax(result->inverse_norm / result->growth, 1);
}

size_t gmres_work_size(size_t size, size_t restart);

/* Improves `x`, and adds to `result`, which starts as zeros. When the residual stalls or the
 * iterations run out, the status is SOLVER_NOT_CONVERGED and `x` is the best found. */
solver_status gmres_solve(const gmres_problem *problem, const double *b, double *x,
                          gmres_result *result);

#endif
