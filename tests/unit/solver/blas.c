/* What LAPACK's failures are taken to mean, and OpenBLAS's limits on threads. */
#include "linalg/blas.h"

#include <cblas.h>
#include <lapacke.h>
#include <omp.h>
#include <pthread.h>

#include "testing.h"

static void failures_keep_their_causes(void **unused)
{
    (void)unused;
    double ones[] = {1, 1, 1, 1};
    lapack_int pivots[2];
    assert_int_equal(
        lapack_solve_status(LAPACKE_dgetrf_work(LAPACK_COL_MAJOR, 2, 2, ones, 2, pivots)),
        SOLVER_SINGULAR);
    assert_int_equal(lapack_solve_status(-4), SOLVER_BAD_CALL);
    assert_int_equal(lapack_spectrum_status(-4), SOLVER_BAD_CALL);
    assert_int_equal(lapack_spectrum_status(1), SOLVER_NO_SPECTRUM);
}

static void a_build_says_how_many_may_call_it(void **unused)
{
    (void)unused;
    assert_int_equal(blas_callers_of_build("OpenBLAS 0.3.21 USE_OPENMP Haswell MAX_THREADS=64"),
                     64);
    assert_int_equal(blas_callers_of_build("OpenBLAS 0.3.21 Haswell SINGLE_THREADED"), 1);
    if (openblas_get_parallel() != OPENBLAS_SEQUENTIAL)
        assert_holds(blas_most_callers() > 1);
}

static int threads_for_this_caller(void)
{
    return openblas_get_parallel() == OPENBLAS_OPENMP ? omp_get_max_threads()
                                                      : openblas_get_num_threads();
}

typedef struct {
    pthread_barrier_t turn;
    int threads_when_alone;
} overlap;

/* Starts after the first solve has started, and ends after it has ended. */
static void *second_solve(void *context)
{
    overlap *o = context;
    const int before = blas_confine();
    (void)pthread_barrier_wait(&o->turn);
    (void)pthread_barrier_wait(&o->turn);
    o->threads_when_alone = threads_for_this_caller();
    blas_release(before);
    return NULL;
}

static void overlapping_solves_restore_the_count(void **unused)
{
    (void)unused;
    overlap o;
    pthread_t second;
    openblas_set_num_threads(3);
    const int hosts = threads_for_this_caller();
    const int before = blas_confine();
    assert_ok(pthread_barrier_init(&o.turn, NULL, 2) ||
              pthread_create(&second, NULL, second_solve, &o));
    (void)pthread_barrier_wait(&o.turn);
    blas_release(before);
    (void)pthread_barrier_wait(&o.turn);
    assert_ok(pthread_join(second, NULL) || pthread_barrier_destroy(&o.turn));
    assert_int_equal(o.threads_when_alone, 1);
    assert_int_equal(threads_for_this_caller(), hosts);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(failures_keep_their_causes),
                                       cmocka_unit_test(a_build_says_how_many_may_call_it),
                                       cmocka_unit_test(overlapping_solves_restore_the_count)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
