#include "linalg/symmetric.h"

#include <lapacke.h>

#include "linalg/blas.h"

solver_status symmetric_eigenpairs(size_t n, double *matrix, double *eigenvalues)
{
    const size_t reals = 1 + 6 * n + 2 * n * n, integers = 3 + 5 * n;
    double *work = NULL;
    lapack_int *indices = NULL;
    const solver_status status =
        ALLOCATE(work, reals) && ALLOCATE(indices, integers)
            ? lapack_spectrum_status(LAPACKE_dsyevd_work(
                  LAPACK_COL_MAJOR, 'V', 'U', (lapack_int)n, matrix, (lapack_int)n, eigenvalues,
                  work, (lapack_int)reals, indices, (lapack_int)integers))
            : SOLVER_NO_MEMORY;
    free(work);
    free(indices);
    return status;
}
