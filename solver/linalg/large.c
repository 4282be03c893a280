#include "linalg/large.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

#include "base/jobs.h"
#include "base/vector.h"

/* A tile is wide enough to repay the packing of its operands. */
enum { TILE = 384, INVERSE_PANEL = 96 };

static size_t tile_count(size_t size)
{
    return (size + TILE - 1) / TILE;
}

typedef struct {
    product_shape shape;
    split_array left, right, result;
    size_t left_stride;
} product;

static void multiply_part(const product *p, size_t rows, double factor, const double *left,
                          const double *right, bool adds, double *result)
{
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)rows, (int)p->shape.columns,
                (int)p->shape.inner, factor, left, (int)p->left_stride, right,
                (int)p->shape.right_stride, adds, result, (int)p->shape.result_stride);
}

static solver_status multiply_tile(void *context, size_t tile)
{
    const product *p = context;
    const size_t first = tile * TILE, rows = smaller(TILE, p->shape.rows - first);
    const split_array left = split_from(p->left, first * p->left_stride),
                      result = split_from(p->result, first * p->shape.result_stride);
    multiply_part(p, rows, 1, left.real, p->right.real, p->shape.adds, result.real);
    if (!left.imaginary)
        return SOLVER_OK;
    multiply_part(p, rows, -1, left.imaginary, p->right.imaginary, true, result.real);
    multiply_part(p, rows, 1, left.real, p->right.imaginary, p->shape.adds, result.imaginary);
    multiply_part(p, rows, 1, left.imaginary, p->right.real, true, result.imaginary);
    return SOLVER_OK;
}

solver_status large_multiply(const solver_context *solver, const product_shape *shape,
                             split_array left, size_t left_stride, split_array right,
                             split_array result)
{
    product p = {.shape = *shape,
                 .left = left,
                 .right = right,
                 .result = result,
                 .left_stride = left_stride};
    return shape->columns > 0 ? run_jobs(solver, 0, tile_count(shape->rows), multiply_tile, &p)
                              : SOLVER_OK;
}

typedef struct {
    size_t size;
    split_array matrix, block, columns, pivot_rows;
    double *work;
} inversion;

/* Moves a panel's columns out, negated, and leaves those of the identity. */
static void take_panel(const inversion *v, size_t first, size_t width)
{
    for (size_t i = 0; i < v->size; i++) {
        for (size_t j = 0; j < width; j++) {
            const double complex entry = split_get(v->matrix, i * v->size + first + j);
            split_set(v->columns, i * width + j, -entry);
            split_set(v->matrix, i * v->size + first + j, i == first + j);
            if (i >= first && i < first + width)
                split_set(v->block, (i - first) * width + j, entry);
        }
    }
}

/* Gauss-Jordan elimination, a panel at a time. */
static solver_status eliminate_panel(const solver_context *solver, const inversion *v, size_t first)
{
    const size_t size = v->size, width = smaller(INVERSE_PANEL, size - first);
    const split_array own = split_from(v->matrix, first * size);
    take_panel(v, first, width);
    if (v->block.imaginary)
        small_eliminate_complex(width, width, v->block, v->work);
    else
        (void)small_eliminate(width, width, v->block.real, v->work);
    product_shape shape = {.rows = width,
                           .inner = width,
                           .columns = size,
                           .right_stride = size,
                           .result_stride = size};
    TRY(large_multiply(solver, &shape, v->block, width, own, v->pivot_rows));
    shape.rows = size;
    shape.adds = true;
    TRY(large_multiply(solver, &shape, v->columns, width, v->pivot_rows, v->matrix));
    for (size_t i = 0; i < width * size; i++)
        split_set(own, i, split_get(v->pivot_rows, i));
    return SOLVER_OK;
}

solver_status large_invert(const solver_context *solver, size_t size, split_array matrix)
{
    const size_t block = (size_t)INVERSE_PANEL * INVERSE_PANEL + OVERREAD,
                 panel = INVERSE_PANEL * size;
    const size_t each = block + 2 * panel;
    double *storage = vector_new(2 * each + 4 * (size_t)(INVERSE_PANEL + 1) * PANEL + OVERREAD);
    if (!storage)
        return SOLVER_NO_MEMORY;
    inversion v = {.size = size,
                   .matrix = matrix,
                   .block = {storage, matrix.imaginary ? storage + each : NULL},
                   .work = storage + 2 * each};
    v.columns = split_from(v.block, block);
    v.pivot_rows = split_from(v.columns, panel);
    solver_status status = SOLVER_OK;
    for (size_t first = 0; status == SOLVER_OK && first < size; first += INVERSE_PANEL)
        status = eliminate_panel(solver, &v, first);
    free(storage);
    return status;
}

/* The lower part of `columns` columns of out becomes kept times itself, less those of B B'. */
typedef struct {
    size_t rows, columns, inner, stride, out_stride;
    const double *b;
    double kept, *out;
} downdate;

static solver_status downdate_tile(void *context, size_t tile)
{
    const downdate *d = context;
    const size_t first = tile * TILE, width = smaller(TILE, d->columns - first),
                 below = d->rows - first - width;
    double *corner = d->out + first * (d->out_stride + 1);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, (int)width, (int)d->inner, -1,
                d->b + first, (int)d->stride, d->kept, corner, (int)d->out_stride);
    if (below > 0)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, (int)below, (int)width, (int)d->inner,
                    -1, d->b + first + width, (int)d->stride, d->b + first, (int)d->stride, d->kept,
                    corner + width, (int)d->out_stride);
    return SOLVER_OK;
}

/* One tile is too brief to be worth a report of progress. */
static solver_status run_tiles(const solver_context *solver, size_t size,
                               solver_status (*job)(void *context, size_t tile), void *context)
{
    return tile_count(size) == 1 ? job(context, 0)
                                 : run_jobs(solver, 0, tile_count(size), job, context);
}

/* The rows below a factored block, whose first entry is `corner`. */
typedef struct {
    size_t rows, width, stride;
    double *corner;
} substitution;

static solver_status substitute_tile(void *context, size_t tile)
{
    const substitution *s = context;
    const size_t first = tile * TILE;
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit,
                (int)smaller(TILE, s->rows - first), (int)s->width, 1, s->corner, (int)s->stride,
                s->corner + s->width + first, (int)s->stride);
    return SOLVER_OK;
}

solver_status large_cholesky(const solver_context *solver, size_t rows, size_t columns,
                             double *panel)
{
    const size_t step = TILE / 3; /* BLAS solves with a triangle at half the speed of a product */
    for (size_t first = 0; first < columns; first += step) {
        const size_t width = smaller(step, columns - first), next = first + width;
        double *corner = panel + first * (rows + 1);
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (lapack_int)width, corner,
                                (lapack_int)rows) != 0 ||
            !isfinite(corner[(width - 1) * (rows + 1)]))
            return SOLVER_SINGULAR;
        substitution below = {
            .rows = rows - next, .width = width, .stride = rows, .corner = corner};
        downdate rest = {.rows = rows - next,
                         .columns = columns - next,
                         .inner = width,
                         .stride = rows,
                         .out_stride = rows,
                         .b = corner + width,
                         .kept = 1,
                         .out = next < columns ? panel + next * (rows + 1) : NULL};
        if (below.rows > 0)
            TRY(run_tiles(solver, below.rows, substitute_tile, &below));
        if (rest.columns > 0)
            TRY(run_tiles(solver, rest.columns, downdate_tile, &rest));
    }
    return SOLVER_OK;
}

solver_status large_negative_square(const solver_context *solver, size_t rows, size_t columns,
                                    const double *b, size_t stride, double *out)
{
    downdate d = {.rows = rows,
                  .columns = rows,
                  .inner = columns,
                  .stride = stride,
                  .out_stride = rows,
                  .b = b,
                  .out = out};
    return rows > 0 ? run_tiles(solver, rows, downdate_tile, &d) : SOLVER_OK;
}
