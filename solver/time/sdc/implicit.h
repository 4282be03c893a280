/* Rough solves of (M - q J) d = r. The operator's own solve serves alone, or preconditions GMRES
 * where it is too rough, as when its axes are far from commuting. */
#ifndef SOLVER_SDC_IMPLICIT_H
#define SOLVER_SDC_IMPLICIT_H

#include "operator/operator.h"

typedef struct {
    discrete_operator *op;
    int threads;
    double accuracy; /* the relative error that a solve may leave; 1 for no GMRES */
    double shift;    /* 1 / q, of the solve under way */
    double *guess, *image, *krylov;
} implicit_solver;

void implicit_free(implicit_solver *s);

solver_status implicit_solve(implicit_solver *s, double q, const double *r, double *d);

#endif
