#include "gram/direct.h"

#include <klu.h>
#include <limits.h>
#include <math.h>

struct direct_solver {
    int size;
    klu_common common;
    klu_symbolic *pattern;
    klu_numeric *factors;
};

/* Each row has a slot for the diagonal, and two for each axis. */
typedef struct {
    size_t width;
    int *starts, *columns;
    double *entries;
} sparse_rows;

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
    for (size_t k = 0; k < smaller(system->dimension, MAX_DIMENSION); k++) {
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

static solver_status factor(direct_solver *s, const sparse_rows *rows)
{
    if (!klu_defaults(&s->common))
        return SOLVER_NO_MEMORY;
    s->common.btf = 0;
    s->pattern = klu_analyze(s->size, rows->starts, rows->columns, &s->common);
    if (s->pattern)
        s->factors = klu_factor(rows->starts, rows->columns, rows->entries, s->pattern, &s->common);
    return s->factors                         ? SOLVER_OK
           : s->common.status == KLU_SINGULAR ? SOLVER_SINGULAR
                                              : SOLVER_NO_MEMORY;
}

solver_status direct_new(const gram_grid *g, const line_system *system,
                         const line_coefficients *coefficients, direct_solver **out)
{
    const size_t n = system->points;
    sparse_rows rows = {2 * system->dimension + 1};
    direct_solver *s = *out = calloc(1, sizeof *s);
    if (!s || n > INT_MAX / rows.width)
        return SOLVER_NO_MEMORY;
    s->size = (int)n;
    solver_status status = SOLVER_NO_MEMORY;
    if (ALLOCATE(rows.starts, n + 1) && ALLOCATE(rows.columns, n * rows.width) &&
        ALLOCATE(rows.entries, n * rows.width)) {
        assemble(g, system, coefficients, &rows);
        status = factor(s, &rows);
    }
    free(rows.starts);
    free(rows.columns);
    free(rows.entries);
    return status;
}

void direct_free(direct_solver *s)
{
    if (!s)
        return;
    (void)klu_free_numeric(&s->factors, &s->common);
    (void)klu_free_symbolic(&s->pattern, &s->common);
    free(s);
}

/* KLU takes matrices by columns, so it holds the transpose. */
solver_status direct_run(void *context, double *r_then_d)
{
    direct_solver *s = context;
    return klu_tsolve(s->pattern, s->factors, s->size, 1, r_then_d, &s->common) ? SOLVER_OK
                                                                                : SOLVER_SINGULAR;
}
