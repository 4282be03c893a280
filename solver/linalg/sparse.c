#include "linalg/sparse.h"

#include <amd.h>
#include <cholmod.h>
#include <omp.h>
#include <string.h>
#include <umfpack.h>

#include "base/errand.h"
#include "base/list.h"

#define BRIEF_FLOPS 2e9 /* take less time than a user would wait after an interrupt */

struct sparse_factors {
    sparse_matrix matrix;
    solver_status status;
    double bytes, flops;

    cholmod_common common;
    cholmod_factor *cholesky;
    cholmod_dense *solution, *work[2];

    double control[UMFPACK_CONTROL];
    void *symbolic, *numeric; /* UMFPACK's handles */
    double *right_side;
};

void sparse_matrix_free(sparse_matrix *a)
{
    free(a->starts);
    free(a->rows);
    free(a->values);
    a->starts = a->rows = NULL;
    a->values = NULL;
}

static solver_status cholmod_status(const cholmod_common *common)
{
    if (common->status == CHOLMOD_OUT_OF_MEMORY || common->status == CHOLMOD_TOO_LARGE)
        return SOLVER_NO_MEMORY;
    if (common->status == CHOLMOD_NOT_POSDEF)
        return SOLVER_SINGULAR;
    return common->status < CHOLMOD_OK ? SOLVER_BAD_CALL : SOLVER_OK;
}

static solver_status umfpack_status(long code)
{
    if (code == UMFPACK_ERROR_out_of_memory)
        return SOLVER_NO_MEMORY;
    if (code == UMFPACK_WARNING_singular_matrix)
        return SOLVER_SINGULAR;
    return code < UMFPACK_OK ? SOLVER_BAD_CALL : SOLVER_OK;
}

static cholmod_sparse upper_triangle(const sparse_matrix *a)
{
    return (cholmod_sparse){.nrow = a->size,
                            .ncol = a->size,
                            .nzmax = (size_t)a->starts[a->size],
                            .p = a->starts,
                            .i = a->rows,
                            .x = a->values,
                            .stype = 1,
                            .itype = CHOLMOD_LONG,
                            .xtype = CHOLMOD_REAL,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = true,
                            .packed = true};
}

/* Supernodes pad the factor, and the matrix is copied once. */
static solver_status analyse_cholesky(sparse_factors *f)
{
    const double bytes_per_entry = 16;
    cholmod_sparse a = upper_triangle(&f->matrix);
    f->common.nmethods = 1;
    f->common.method[0].ordering = CHOLMOD_NATURAL;
    f->common.postorder = false;
    f->common.final_ll = true;
    f->common.quick_return_if_not_posdef = true;
    f->cholesky = cholmod_l_analyze(&a, &f->common);
    f->bytes = bytes_per_entry * (f->common.lnz + 2 * (double)a.nzmax);
    f->flops = f->common.fl;
    return cholmod_status(&f->common);
}

/* UMFPACK's own bound allows for any pivots and is far too high, so the fill is counted as if they
 * were on the diagonal, which it prefers. */
static solver_status analyse_lu(sparse_factors *f)
{
    const double over_cholesky = 2.5;
    const sparse_matrix *a = &f->matrix;
    TRY(analyse_cholesky(f));
    (void)cholmod_l_free_factor(&f->cholesky, &f->common);
    f->bytes *= over_cholesky;
    f->flops *= 2;
    umfpack_dl_defaults(f->control);
    f->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    f->control[UMFPACK_ORDERING] = UMFPACK_ORDERING_NONE;
    f->control[UMFPACK_IRSTEP] = 0;
    if (!ALLOCATE(f->right_side, a->size))
        return SOLVER_NO_MEMORY;
    return umfpack_status(umfpack_dl_symbolic((long)a->size, (long)a->size, a->starts, a->rows,
                                              a->values, &f->symbolic, f->control, NULL));
}

solver_status sparse_analyse(sparse_matrix *a, sparse_factors **out)
{
    if (!ALLOCATE(*out, 1)) {
        sparse_matrix_free(a);
        return SOLVER_NO_MEMORY;
    }
    sparse_factors *f = *out;
    f->matrix = *a;
    *a = (sparse_matrix){0};
    if (!cholmod_l_start(&f->common))
        return SOLVER_BAD_CALL;
    f->common.print = 0;
    if (f->matrix.size == 0)
        return SOLVER_OK;
    return f->matrix.definite ? analyse_cholesky(f) : analyse_lu(f);
}

double sparse_bytes(const sparse_factors *f)
{
    return f->bytes;
}

double sparse_flops(const sparse_factors *f)
{
    return f->flops;
}

/* CHOLMOD would start four threads, whatever the user allows, and OpenBLAS its own. */
static void factor(void *context)
{
    sparse_factors *f = context;
    const sparse_matrix *a = &f->matrix;
    const int levels = omp_get_max_active_levels(), threads = omp_get_max_threads();
    omp_set_max_active_levels(0);
    omp_set_num_threads(1);
    if (a->definite) {
        cholmod_sparse upper = upper_triangle(a);
        (void)cholmod_l_factorize(&upper, f->cholesky, &f->common);
        f->status = cholmod_status(&f->common);
    } else {
        f->status = umfpack_status(umfpack_dl_numeric(a->starts, a->rows, a->values, f->symbolic,
                                                      &f->numeric, f->control, NULL));
    }
    omp_set_num_threads(threads);
    omp_set_max_active_levels(levels);
    sparse_matrix_free(&f->matrix);
}

static void discard(void *context)
{
    sparse_free(context);
}

solver_status sparse_factor(const solver_context *solver, sparse_factors **factors)
{
    sparse_factors *f = *factors;
    if (f->matrix.size == 0)
        return SOLVER_OK;
    *factors = NULL;
    if (f->flops < BRIEF_FLOPS)
        factor(f);
    else
        TRY(run_errand(solver, factor, discard, f));
    *factors = f;
    return f->status;
}

solver_status sparse_solve(sparse_factors *f, size_t columns, double *x)
{
    const size_t n = f->matrix.size;
    if (n > 0 && f->matrix.definite) {
        cholmod_dense b = {.nrow = n,
                           .ncol = columns,
                           .nzmax = n * columns,
                           .d = n,
                           .x = x,
                           .xtype = CHOLMOD_REAL,
                           .dtype = CHOLMOD_DOUBLE};
        if (!cholmod_l_solve2(CHOLMOD_A, f->cholesky, &b, NULL, &f->solution, NULL, &f->work[0],
                              &f->work[1], &f->common))
            return SOLVER_NO_MEMORY;
        memcpy(x, f->solution->x, n * columns * sizeof *x);
        return SOLVER_OK;
    }
    for (size_t j = 0; n > 0 && j < columns; j++, x += n) {
        memcpy(f->right_side, x, n * sizeof *x);
        TRY(umfpack_status(umfpack_dl_solve(UMFPACK_A, NULL, NULL, NULL, x, f->right_side,
                                            f->numeric, f->control, NULL)));
    }
    return SOLVER_OK;
}

void sparse_free(sparse_factors *f)
{
    if (!f)
        return;
    sparse_matrix_free(&f->matrix);
    (void)cholmod_l_free_factor(&f->cholesky, &f->common);
    (void)cholmod_l_free_dense(&f->solution, &f->common);
    for (size_t i = 0; i < 2; i++)
        (void)cholmod_l_free_dense(&f->work[i], &f->common);
    (void)cholmod_l_finish(&f->common);
    umfpack_dl_free_symbolic(&f->symbolic);
    umfpack_dl_free_numeric(&f->numeric);
    free(f->right_side);
    free(f);
}

solver_status graph_of_cliques(size_t nodes, size_t count, size_t each, const size_t *cliques,
                               sparse_matrix *out)
{
    *out = (sparse_matrix){.size = nodes};
    if (!ALLOCATE(out->starts, nodes + 2) || !ALLOCATE(out->rows, count * each * each))
        return SOLVER_NO_MEMORY;
    for (int pass = 0; pass < 2; pass++) {
        for (const size_t *own = cliques; own < cliques + count * each; own += each) {
            for (size_t i = 0; i < each; i++) {
                for (size_t j = 0; j < each && own[i] != NO_INDEX; j++) {
                    if (own[j] != NO_INDEX && pass == 0)
                        out->starts[own[i] + 2]++;
                    else if (own[j] != NO_INDEX)
                        out->rows[out->starts[own[i] + 1]++] = (long)own[j];
                }
            }
        }
        for (size_t i = 2; pass == 0 && i < nodes + 2; i++)
            out->starts[i] += out->starts[i - 1];
    }
    return SOLVER_OK;
}

solver_status sparse_order(const sparse_matrix *graph, long *order)
{
    const long code = amd_l_order((long)graph->size, graph->starts, graph->rows, order, NULL, NULL);
    if (code == AMD_OUT_OF_MEMORY)
        return SOLVER_NO_MEMORY;
    return code < AMD_OK ? SOLVER_BAD_CALL : SOLVER_OK;
}
