#include "linalg/blas.h"

#include <cblas.h>
#include <omp.h>
#include <pthread.h>
#include <string.h>

/* OpenBLAS's pthreads build has one thread count for the whole process. Only the last of several
 * solves to end may restore it, and no state can know by itself that it is the last. */
static struct {
    pthread_mutex_t lock;
    int solves, host_threads;
} confinement = {PTHREAD_MUTEX_INITIALIZER, 0, 0}; /* NOLINT(*-non-const-global-variables) */

static solver_status lapack_status(int info, solver_status if_positive)
{
    if (info < 0)
        return SOLVER_BAD_CALL;
    return info == 0 ? SOLVER_OK : if_positive;
}

solver_status lapack_solve_status(int info)
{
    return lapack_status(info, SOLVER_SINGULAR);
}

solver_status lapack_spectrum_status(int info)
{
    return lapack_status(info, SOLVER_NO_SPECTRUM);
}

/* Each caller takes a buffer from a table that is sized by MAX_THREADS. A build without threads
 * names no such number, and may guard its table with no lock. */
int blas_callers_of_build(const char *configuration)
{
    static const char key[] = "MAX_THREADS=";
    const char *found = strstr(configuration, key);
    const long most = found ? strtol(found + strlen(key), NULL, 10) : 1;
    return most > 1 ? (int)most : 1;
}

int blas_most_callers(void)
{
    /* OpenBLAS writes its description afresh on each call, into one static array. */
    (void)pthread_mutex_lock(&confinement.lock);
    const int most = blas_callers_of_build(openblas_get_config());
    (void)pthread_mutex_unlock(&confinement.lock);
    return most;
}

int blas_confine(void)
{
    if (openblas_get_parallel() == OPENBLAS_OPENMP) {
        const int before = omp_get_max_threads();
        omp_set_num_threads(1);
        return before;
    }
    (void)pthread_mutex_lock(&confinement.lock);
    if (confinement.solves++ == 0) {
        confinement.host_threads = openblas_get_num_threads();
        openblas_set_num_threads(1);
    }
    const int before = confinement.host_threads;
    (void)pthread_mutex_unlock(&confinement.lock);
    return before;
}

void blas_release(int threads)
{
    if (openblas_get_parallel() == OPENBLAS_OPENMP) {
        omp_set_num_threads(threads);
        return;
    }
    (void)pthread_mutex_lock(&confinement.lock);
    if (--confinement.solves == 0)
        openblas_set_num_threads(threads);
    (void)pthread_mutex_unlock(&confinement.lock);
}
