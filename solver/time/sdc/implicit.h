/* Rough solves of (I - q A) d = r, with A the sum over the axes. A cycle of ADI steps serves alone,
 * or, where the axes are far from commuting, preconditions GMRES. */
#ifndef SOLVER_SDC_IMPLICIT_H
#define SOLVER_SDC_IMPLICIT_H

#include "space/line/precondition.h"

typedef struct {
    const line_system *system;
    preconditioner rough;
    double accuracy; /* the relative error that a solve may leave; 1 for a bare cycle */
    double sigma;    /* 1 / q, of the solve under way */
    double *guess, *image, *krylov;
} implicit_solver;

/* Free the solver whatever the status. */
solver_status implicit_init(implicit_solver *s, int threads, const line_system *system);
void implicit_free(implicit_solver *s);

solver_status implicit_solve(implicit_solver *s, double q, const double *r, double *d);

#endif
