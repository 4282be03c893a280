#include "time/rexi/block_lanczos.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/blas.h"

#define DEPENDENT 1e-11 /* a vector that orthogonalising shrinks by this is dropped */

solver_status block_lanczos_init(block_lanczos *l, pencil *p, size_t capacity)
{
    *l = (block_lanczos){.pencil = p,
                         .capacity = capacity,
                         .vectors = vector_reserve(capacity * p->size),
                         .projection = vector_reserve(capacity * capacity)};
    bool allocated = l->vectors && l->projection;
    for (size_t i = 0; i < 3; i++) {
        l->loads[i] = vector_reserve(MAX_BLOCK * p->size);
        allocated &= l->loads[i] != NULL;
    }
    return allocated ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void block_lanczos_free(block_lanczos *l)
{
    free(l->vectors);
    free(l->projection);
    for (size_t i = 0; i < 3; i++)
        free(l->loads[i]);
}

/* Solves for the next block, makes it orthonormal, and makes it the present one. `parts` receives
 * [vector][load], and `sizes` has the square of what each load has lost already. */
static solver_status take_block(block_lanczos *l, size_t count, const double *sizes,
                                double parts[MAX_BLOCK][MAX_BLOCK])
{
    const size_t n = l->pencil->size;
    double *loads = l->loads[2], *vectors = l->vectors + l->count * n;
    TRY(l->pencil->solve(l->pencil, count, loads, vectors));
    memset(parts, 0, sizeof(double[MAX_BLOCK][MAX_BLOCK]));
    size_t kept = 0;
    for (size_t j = 0; j < count; j++) {
        double *r = loads + j * n, *v = vectors + j * n;
        const double whole = vector_dot(1, n, r, v);
        if (!isfinite(whole))
            return SOLVER_UNSTABLE;
        double rest = whole;
        for (int pass = 0; pass < 2 && kept > 0 && (pass == 0 || rest < whole / 100); pass++) {
            for (size_t i = 0; i < kept; i++) {
                const double part = vector_dot(1, n, vectors + i * n, r);
                vector_combine(1, n, -part, loads + i * n, 1, r);
                vector_combine(1, n, -part, vectors + i * n, 1, v);
                parts[i][j] += part;
            }
            rest = vector_dot(1, n, r, v);
        }
        if (!(rest > DEPENDENT * DEPENDENT * (whole + sizes[j])))
            continue;
        parts[kept][j] = sqrt(rest);
        vector_combine(1, n, 1 / sqrt(rest), r, 0, loads + kept * n);
        vector_combine(1, n, 1 / sqrt(rest), v, 0, vectors + kept * n);
        kept++;
    }
    l->earlier_width = l->width;
    l->width = kept;
    l->loads[2] = l->loads[0];
    l->loads[0] = l->loads[1];
    l->loads[1] = loads;
    return SOLVER_OK;
}

solver_status block_lanczos_start(block_lanczos *l, size_t inputs)
{
    l->inputs = inputs;
    l->count = l->width = 0;
    return take_block(l, inputs, (const double[MAX_BLOCK]){0}, l->start);
}

solver_status block_lanczos_step(block_lanczos *l)
{
    const size_t n = l->pencil->size, first = l->count, width = l->width,
                 earliest = first - l->earlier_width;
    double *next = l->loads[2], *own_rows = l->projection + first * l->capacity;
    double lost[MAX_BLOCK] = {0}, parts[MAX_BLOCK][MAX_BLOCK];
    TRY(l->pencil->apply_mass(l->pencil, width, l->vectors + first * n, next));
    vector_clear(width * l->capacity, own_rows);
    for (size_t j = 0; j < width; j++) {
        for (size_t i = earliest; i < first + width; i++) {
            const double *load =
                i < first ? l->loads[0] + (i - earliest) * n : l->loads[1] + (i - first) * n;
            const double part = vector_dot(1, n, l->vectors + i * n, next + j * n);
            vector_combine(1, n, -part, load, 1, next + j * n);
            own_rows[j * l->capacity + i] = part;
            lost[j] += part * part;
        }
    }
    l->count += width;
    TRY(take_block(l, width, lost, parts));
    for (size_t j = 0; j < width; j++)
        for (size_t i = 0; i < l->width; i++)
            own_rows[j * l->capacity + l->count + i] = parts[i][j];
    return SOLVER_OK;
}

solver_status block_lanczos_modes(const block_lanczos *l, double *values, double *vectors)
{
    const size_t m = l->count;
    if (m == 0)
        return SOLVER_OK;
    for (size_t i = 0; i < m; i++)
        memcpy(vectors + i * m, l->projection + i * l->capacity, m * sizeof *vectors);
    const size_t work_size = 1 + 6 * m + 2 * m * m, index_count = 3 + 5 * m;
    double *work = vector_reserve(work_size);
    lapack_int *indices = NULL;
    const solver_status status =
        ALLOCATE(indices, index_count) && work
            ? lapack_spectrum_status(LAPACKE_dsyevd_work(
                  LAPACK_COL_MAJOR, 'V', 'L', (lapack_int)m, vectors, (lapack_int)m, values, work,
                  (lapack_int)work_size, indices, (lapack_int)index_count))
            : SOLVER_NO_MEMORY;
    free(work);
    free(indices);
    return status;
}
