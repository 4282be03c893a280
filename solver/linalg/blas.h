/* Living with OpenBLAS. The solvers spread their own work over threads, so it must keep to the
 * thread that calls it. */
#ifndef SOLVER_BLAS_H
#define SOLVER_BLAS_H

#include "base/base.h"

/* The meaning of what a LAPACKE routine returned. */
solver_status lapack_status(int info);

/* Returns what blas_release must be given. With the OpenMP build of OpenBLAS this touches only the
 * calling thread; with the others it holds for the whole process. */
int blas_confine(void);
void blas_release(int threads);

#endif
