/* Rough solves of (I - q A) d = r, with A the sum over the axes.
 *
 * One cycle of ADI steps gains a digit or two when the axes nearly commute. Where it does not, it
 * preconditions GMRES. Every q takes its shifts from one ladder, so they all share factors. */
#ifndef SOLVER_SDC_IMPLICIT_H
#define SOLVER_SDC_IMPLICIT_H

#include "line/line.h"

enum { MAX_RUNGS = 40 };

typedef struct {
    const solver_context *solver;
    const line_system *system;
    size_t rung_count;
    double shifts[MAX_RUNGS];
    line_factors *factors[MAX_RUNGS][MAX_DIMENSION];
    double accuracy; /* the relative residual that a solve may leave; the caller may lower it */
    double q;        /* of the solve under way */
    double *residual, *change, *guess, *image, *krylov;
} implicit_solver;

/* Factors for exactly these shifts. Free the solver whatever the status. */
solver_status implicit_init_exact(implicit_solver *s, const solver_context *solver,
                                  const line_system *system, size_t count, const double *shifts);

/* Prepares implicit_solve for these values of q. */
solver_status implicit_init(implicit_solver *s, const solver_context *solver,
                            const line_system *system, size_t count, const double *q);
void implicit_free(implicit_solver *s);

/* Also gives A d. */
solver_status implicit_solve(implicit_solver *s, double q, const double *r, double *d, double *a_d);

#endif
