/* Living with OpenBLAS. The solvers spread their own work over threads, so it must keep to the
 * thread that calls it. */
#ifndef SOLVER_BLAS_H
#define SOLVER_BLAS_H

#include "base/base.h"

/* The meaning of the `info` that a LAPACK routine returned. A positive one is a zero pivot in a
 * factorisation or a solve, but an iteration that failed in a search for eigenvalues or singular
 * values. */
solver_status lapack_solve_status(int info);
solver_status lapack_spectrum_status(int info);

/* The most threads that may be inside OpenBLAS at once, which was fixed when it was built. */
int blas_most_callers(void);

/* The same, for a build that describes itself so in openblas_get_config. */
int blas_callers_of_build(const char *configuration);

/* Returns what blas_release must be given. With the OpenMP build of OpenBLAS this touches only the
 * calling thread. With the others it holds for the whole process, until every thread that called it
 * has called blas_release. */
int blas_confine(void);
void blas_release(int threads);

#endif
