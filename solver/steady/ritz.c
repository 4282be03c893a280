#include "steady/ritz.h"

#include <lapacke.h>
#include <math.h>

#include "linalg/blas.h"

#define INFINITE_VALUE 1e-12 /* a smaller part of the largest theta is rounding error */

enum { PANEL_WORK = 70 }; /* for each row, so that LAPACK can work in blocks */

static void copy_real_part(const krylov_basis *b, double *matrix)
{
    for (size_t j = 0; j < b->applied; j++)
        for (size_t i = 0; i < b->applied; i++)
            matrix[j * b->applied + i] = creal(krylov_entry(b, i, j));
}

static solver_status solve_symmetric(const krylov_basis *b, double complex *thetas,
                                     double complex *vectors)
{
    const size_t n = b->applied, work_size = 1 + PANEL_WORK * n + 2 * n * n, index_size = 3 + 5 * n;
    double *matrix = NULL;
    lapack_int *indices = NULL;
    solver_status status = SOLVER_NO_MEMORY;
    if (ALLOCATE(matrix, n * n + n + work_size) && ALLOCATE(indices, index_size)) {
        double *values = matrix + n * n;
        copy_real_part(b, matrix);
        status = lapack_spectrum_status(LAPACKE_dsyevd_work(
            LAPACK_COL_MAJOR, 'V', 'L', (lapack_int)n, matrix, (lapack_int)n, values, values + n,
            (lapack_int)work_size, indices, (lapack_int)index_size));
        for (size_t j = 0; j < n; j++)
            thetas[j] = values[j];
        for (size_t i = 0; i < n * n; i++)
            vectors[i] = matrix[i];
    }
    free(matrix);
    free(indices);
    return status;
}

/* LAPACK gives the vectors of a conjugate pair as their real and their imaginary part. */
static solver_status solve_real(const krylov_basis *b, double complex *thetas,
                                double complex *vectors)
{
    const size_t n = b->applied;
    const lapack_int size = (lapack_int)n;
    double *matrix = NULL;
    if (!ALLOCATE(matrix, n * (2 * n + 2 + PANEL_WORK)))
        return SOLVER_NO_MEMORY;
    double *packed = matrix + n * n, *real = packed + n * n, *imaginary = real + n;
    copy_real_part(b, matrix);
    const solver_status status = lapack_spectrum_status(
        LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'V', size, matrix, size, real, imaginary, NULL, 1,
                           packed, size, imaginary + n, PANEL_WORK * size));
    for (size_t j = 0; status == SOLVER_OK && j < n; j++) {
        thetas[j] = __builtin_complex(real[j], imaginary[j]);
        for (size_t i = j * n; i < (j + 1) * n; i++) {
            if (imaginary[j] < 0)
                vectors[i] = conj(vectors[i - n]);
            else
                vectors[i] = __builtin_complex(packed[i], imaginary[j] > 0 ? packed[i + n] : 0);
        }
    }
    free(matrix);
    return status;
}

static solver_status solve_complex(const krylov_basis *b, double complex *thetas,
                                   double complex *vectors)
{
    const size_t n = b->applied;
    const lapack_int size = (lapack_int)n;
    double complex *matrix = NULL;
    double *real_work = NULL;
    solver_status status = SOLVER_NO_MEMORY;
    if (ALLOCATE(matrix, n * (n + PANEL_WORK)) && ALLOCATE(real_work, 2 * n)) {
        for (size_t i = 0; i < n * n; i++)
            matrix[i] = krylov_entry(b, i % n, i / n);
        status = lapack_spectrum_status(
            LAPACKE_zgeev_work(LAPACK_COL_MAJOR, 'N', 'V', size, matrix, size, thetas, NULL, 1,
                               vectors, size, matrix + n * n, PANEL_WORK * size, real_work));
    }
    free(matrix);
    free(real_work);
    return status;
}

static solver_status solve_projected(const krylov_basis *b, double complex *thetas,
                                     double complex *vectors)
{
    const double cube_work = b->op->is_self_adjoint && !b->op->is_complex ? 5e-10 : 5e-9;
    b->op->work += cube_work * pow((double)b->applied, 3);
    if (b->op->is_complex)
        return solve_complex(b, thetas, vectors);
    return b->op->is_self_adjoint ? solve_symmetric(b, thetas, vectors)
                                  : solve_real(b, thetas, vectors);
}

/* T leads out of the applied vectors only from their last block. */
static double residual_of(const krylov_basis *b, const double complex *vector)
{
    double norm = 0;
    for (size_t i = b->applied; i < b->count; i++) {
        double complex sum = 0;
        for (size_t j = b->applied - smaller(b->applied, b->block); j < b->applied; j++)
            sum += krylov_entry(b, i, j) * vector[j];
        norm = hypot(norm, cabs(sum));
    }
    return norm;
}

static int compare_pairs(const void *first, const void *second)
{
    const ritz_pair *a = first, *b = second;
    if (a->distance != b->distance)
        return a->distance < b->distance ? -1 : 1;
    return (a->vector > b->vector) - (a->vector < b->vector);
}

static void list_pairs(const krylov_basis *b, const double complex *thetas, double complex centre,
                       ritz_set *out)
{
    double largest = 0;
    for (size_t j = 0; j < b->applied; j++)
        largest = fmax(largest, cabs(thetas[j]));
    for (size_t j = 0; j < b->applied; j++) {
        const double complex theta = b->op->is_self_adjoint ? creal(thetas[j]) : thetas[j];
        if (cabs(theta) <= INFINITE_VALUE * largest)
            continue;
        ritz_pair *own = &out->pairs[out->count++];
        *own = (ritz_pair){.theta = theta,
                           .value = b->op->shift - 1 / theta,
                           .vector = out->vectors + j * b->applied};
        own->residual = residual_of(b, own->vector);
        own->distance = cabs(own->value - centre);
    }
    qsort(out->pairs, out->count, sizeof *out->pairs, compare_pairs);
}

solver_status ritz_find(const krylov_basis *b, double complex centre, ritz_set *out)
{
    const size_t n = b->applied;
    *out = (ritz_set){.count = 0};
    if (!ALLOCATE(out->pairs, n) || !ALLOCATE(out->vectors, n * n + n))
        return SOLVER_NO_MEMORY;
    double complex *thetas = out->vectors + n * n;
    if (n > 0)
        TRY(solve_projected(b, thetas, out->vectors));
    list_pairs(b, thetas, centre, out);
    return SOLVER_OK;
}

void ritz_free(ritz_set *set)
{
    free(set->pairs);
    free(set->vectors);
    *set = (ritz_set){.count = 0};
}
