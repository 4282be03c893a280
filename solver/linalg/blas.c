#include "linalg/blas.h"

#include <cblas.h>
#include <lapacke.h>
#include <omp.h>

solver_status lapack_status(int info)
{
    return info == 0 ? SOLVER_OK : SOLVER_SINGULAR;
}

static int swap_threads(int threads)
{
    const int on_openmp = openblas_get_parallel() == OPENBLAS_OPENMP,
              before = on_openmp ? omp_get_max_threads() : openblas_get_num_threads();
    if (before != threads)
        (on_openmp ? omp_set_num_threads : openblas_set_num_threads)(threads);
    return before;
}

int blas_confine(void)
{
    return swap_threads(1);
}

void blas_release(int threads)
{
    (void)swap_threads(threads);
}
