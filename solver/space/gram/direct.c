#include "space/gram/direct.h"

#include <klu.h>
#include <limits.h>
#include <math.h>

#include "base/errand.h"

/* A factorisation of fewer operations takes about a tenth of a second, and need not be stopped. */
static const double BRIEF_FLOPS = 1e8;

/* Each row has a slot for the diagonal, and two for each axis. */
typedef struct {
    size_t width;
    int *starts, *columns;
    double *entries;
} sparse_rows;

struct direct_solver {
    int size;
    sparse_rows rows; /* until they are factored */
    klu_common common;
    klu_symbolic *pattern;
    klu_numeric *factors;
};

/* The wall's condition, by a one-sided difference, makes its value a multiple of the end point's.
 */
static void add_point(const gram_grid *g, size_t axis, const line_coefficients *c, const segment *s,
                      size_t j, sparse_rows *rows)
{
    const grid_axis *a = &g->grid->axes[axis];
    const size_t point = segment_point(a, s, j), row = point * rows->width;
    const bool at_wall[] = {j == 0 && !s->ring, j + 1 == s->count && !s->ring};
    const double reach[] = {at_wall[0] ? fmax(s->gap[0], 1e-3) : 1,
                            at_wall[1] ? fmax(s->gap[1], 1e-3) : 1};
    line_condition ends[2] = {{0}};
    double width = 0;
    for (size_t side = 0; side < 2; side++) {
        ends[side] = at_wall[side] ? gram_condition(g, axis, s, side) : ends[side];
        width += ends[side].slope != 0 ? reach[side] : reach[side] / 2;
    }
    const double q = coefficient_at(c->diffusion, point) / (a->spacing * a->spacing) / width,
                 p = coefficient_at(c->drift, point) / a->spacing / (reach[0] + reach[1]);
    rows->entries[row] -= coefficient_at(c->reaction, point);
    for (size_t side = 0; side < 2; side++) {
        const double weight = q / reach[side] + (side ? p : -p),
                     held = ends[side].value * reach[side];
        const size_t slot = row + 1 + 2 * axis + side;
        rows->entries[row] += at_wall[side] ? weight * held / (held + ends[side].slope) : weight;
        rows->columns[slot] =
            at_wall[side] ? -1 : (int)segment_point(a, s, (j + s->count + 2 * side - 1) % s->count);
        rows->entries[slot] = -weight;
    }
}

static void assemble(const gram_grid *g, const line_system *system,
                     const line_coefficients *coefficients, sparse_rows *rows)
{
    for (size_t k = 0; k < system->dimension; k++) {
        const grid_axis *a = &g->grid->axes[k];
        for (const segment *s = a->segments; s < a->segments + a->segment_count; s++)
            for (size_t j = 0; j < s->count; j++)
                add_point(g, k, &coefficients[k], s, j, rows);
    }
    int count = 0;
    for (size_t i = 0; i < system->points; rows->starts[++i] = count) {
        rows->columns[i * rows->width] = (int)i;
        rows->entries[i * rows->width] -= coefficient_at(system->excess, i);
        for (size_t slot = i * rows->width; slot < (i + 1) * rows->width; slot++) {
            rows->columns[count] = rows->columns[slot];
            rows->entries[count] = rows->entries[slot];
            count += rows->columns[slot] >= 0;
        }
    }
}

/* Why KLU's last call failed. */
static solver_status failure(const direct_solver *s)
{
    switch (s->common.status) {
    case KLU_SINGULAR:
        return SOLVER_SINGULAR;
    case KLU_OUT_OF_MEMORY:
        return SOLVER_NO_MEMORY;
    case KLU_TOO_LARGE:
        return SOLVER_TOO_LARGE;
    default:
        return SOLVER_BAD_CALL;
    }
}

solver_status direct_new(const gram_grid *g, const line_system *system,
                         const line_coefficients *coefficients, direct_solver **out)
{
    const size_t n = system->points, width = 2 * system->dimension + 1;
    direct_solver *s = *out = calloc(1, sizeof *s);
    if (!s)
        return SOLVER_NO_MEMORY;
    if (!klu_defaults(&s->common))
        return SOLVER_BAD_CALL;
    if (n > INT_MAX / width)
        return SOLVER_TOO_LARGE;
    s->size = (int)n;
    s->rows.width = width;
    if (!ALLOCATE(s->rows.starts, n + 1) || !ALLOCATE(s->rows.columns, n * width) ||
        !ALLOCATE(s->rows.entries, n * width))
        return SOLVER_NO_MEMORY;
    assemble(g, system, coefficients, &s->rows);
    s->common.btf = 0; /* a connected grid has no block triangular form to find */
    s->pattern = klu_analyze(s->size, s->rows.starts, s->rows.columns, &s->common);
    return s->pattern ? SOLVER_OK : failure(s);
}

/* The ordering counts the entries of L and U as if every pivot were on the diagonal, as KLU
 * prefers. */
double direct_bytes(const direct_solver *s)
{
    const double entry_bytes = sizeof(double) + sizeof(int);
    const double row_bytes = 100; /* KLU's permutations, pointers, scales and work arrays */
    return (s->pattern->lnz + s->pattern->unz) * entry_bytes + s->size * row_bytes;
}

static void free_rows(sparse_rows *rows)
{
    free(rows->starts);
    free(rows->columns);
    free(rows->entries);
    *rows = (sparse_rows){0};
}

static void factor(void *context)
{
    direct_solver *s = context;
    s->factors =
        klu_factor(s->rows.starts, s->rows.columns, s->rows.entries, s->pattern, &s->common);
    free_rows(&s->rows);
}

static void discard(void *context)
{
    direct_free(context);
}

/* KLU has no way to be stopped, so a long factorisation is an errand. */
solver_status direct_factor(const solver_context *solver, direct_solver **direct)
{
    direct_solver *s = *direct;
    *direct = NULL;
    if (s->pattern->est_flops < BRIEF_FLOPS)
        factor(s);
    else
        TRY(run_errand(solver, factor, discard, s));
    *direct = s;
    return s->factors ? SOLVER_OK : failure(s);
}

void direct_free(direct_solver *s)
{
    if (!s)
        return;
    free_rows(&s->rows);
    (void)klu_free_numeric(&s->factors, &s->common);
    (void)klu_free_symbolic(&s->pattern, &s->common);
    free(s);
}

/* KLU takes matrices by columns, so it holds the transpose. */
solver_status direct_run(void *context, double *r_then_d)
{
    direct_solver *s = context;
    return klu_tsolve(s->pattern, s->factors, s->size, 1, r_then_d, &s->common) ? SOLVER_OK
                                                                                : failure(s);
}
