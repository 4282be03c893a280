/* Factors are kept only while they fit in the cache. Beyond it, finding a batch's factors again
 * costs less than fetching them. */
#include <omp.h>
#include <string.h>

#include "base/vector.h"
#include "space/cut/sweep.h"
#include "space/gram/batches.h"
#include "space/gram/gram.h"

enum { MOST_KEPT_BYTES = 1 << 20, BATCHES_PER_THREAD = 8, WALL_STIFFNESS = 32 };

typedef struct {
    line_operator base;
    const gram_grid *g, *filter;
    size_t axis;
    gram_terms terms;
    batch_list list;
    int threads;
    size_t per_thread; /* in lanes */
    double *buffers;
} gram_lines;

typedef struct {
    line_factors base;
    const gram_lines *lines;
    double shift;
    double *kept; /* or NULL */
    size_t *starts;
} gram_factors;

static solver_status apply(const line_operator *base, const line_pass *pass)
{
    const gram_lines *lines = (const gram_lines *)base;
    return gram_apply(lines->g, lines->axis, &lines->terms, pass);
}

static solver_status roughness(const line_operator *base, const line_pass *pass)
{
    const gram_lines *lines = (const gram_lines *)base;
    return gram_apply(lines->filter, lines->axis, &(gram_terms){{{-1}}, .scale = {1}}, pass);
}

static void gather(const line_batch *b, const line_pass *pass, double *restrict f)
{
    const size_t count = b->band.rows * LANES, full = b->full_rows * LANES;
    const uint32_t *points = b->points;
    const double *input = pass->input, *added = pass->added, weight = pass->added_weight;
    if (added)
        for (size_t i = 0; i < full; i++)
            f[i] = input[points[i]] + weight * added[points[i]];
    else
        for (size_t i = 0; i < full; i++)
            f[i] = input[points[i]];
    for (size_t i = full; i < count; i++) {
        if (points[i] == NO_POINT)
            f[i] = 0;
        else
            f[i] = input[points[i]] + (added ? weight * added[points[i]] : 0);
    }
}

/* Padding is checked for only past the full rows. */
VECTOR_PART void scatter_rows(const uint32_t *points, size_t first, size_t end, bool padded,
                              const line_pass *pass, const double *f, const double *r)
{
    const double carried_weight = pass->carried_weight, sum_weight = pass->sum_weight,
                 *input = pass->input;
    double *carried = pass->carried, *result = pass->result, *sum = pass->sum;
    for (size_t i = first; carried && pass->skip_added && i < end; i++)
        if (!padded || points[i] != NO_POINT)
            carried[points[i]] = carried_weight * r[i] - input[points[i]];
    if (carried && !pass->skip_added)
#pragma GCC unroll 4
        for (size_t i = first; i < end; i++)
            if (!padded || points[i] != NO_POINT)
                carried[points[i]] = carried_weight * r[i] - f[i];
    if (result)
#pragma GCC unroll 4
        for (size_t i = first; i < end; i++)
            if (!padded || points[i] != NO_POINT)
                result[points[i]] = r[i];
    for (size_t i = first; sum && i < end; i++)
        if (!padded || points[i] != NO_POINT)
            sum[points[i]] += sum_weight * r[i];
}

static void scatter(const line_batch *b, const line_pass *pass, const double *f, const double *r)
{
    scatter_rows(b->points, 0, b->full_rows * LANES, false, pass, f, r);
    scatter_rows(b->points, b->full_rows * LANES, b->band.rows * LANES, true, pass, f, r);
}

static void add_walls(const line_batch *b, const double *walls, double shift, lanes *x)
{
    for (size_t l = 0; l < b->count; l++) {
        const segment *s = b->segments[l];
        for (size_t i = 0; !s->ring && i < smaller(s->count, MAX_WINDOW); i++) {
            x[i].lane[l] += shift * walls[s->wall] * b->wall_columns[l][0][i];
            x[s->count - 1 - i].lane[l] += shift * walls[s->wall + 1] * b->wall_columns[l][1][i];
        }
    }
}

static bool solve_batch(const gram_factors *factors, size_t number, const line_pass *pass,
                        int thread)
{
    const gram_lines *lines = factors->lines;
    const line_batch *b = &lines->list.batches[number];
    lanes *x = (lanes *)lines->buffers + lines->per_thread * (size_t)thread, *f = x + b->band.rows,
          *fresh = f + b->band.rows;
    gather(b, pass, (double *)x);
    if (pass->carried && !pass->skip_added)
        memcpy(f, x, b->band.rows * sizeof *f);
    if (pass->walls)
        add_walls(b, pass->walls, factors->shift, x);
    const line_batch *next = b + (number + 1 < lines->list.count);
    const band_lookahead ahead = {
        next->points, next->full_rows, {pass->input, pass->added ? pass->added : pass->input}};
    if (factors->kept)
        band_solve(&b->band, (const lanes *)factors->kept + factors->starts[number], x);
    else if (!band_solve_afresh(&b->band, factors->shift, &ahead, fresh, x))
        return false;
    scatter(b, pass, (const double *)f, (const double *)x);
    return true;
}

static solver_status solve_own(const void *context, const line_pass *pass)
{
    const gram_factors *factors = context;
    const gram_lines *lines = factors->lines;
    bool solved = true;
    if (lines->threads == 1) {
        for (size_t i = 0; i < lines->list.count; i++)
            solved = solved && solve_batch(factors, i, pass, 0);
        return solved ? SOLVER_OK : SOLVER_SINGULAR;
    }
#pragma omp parallel for num_threads(lines->threads) schedule(guided) reduction(&& : solved)
    for (size_t i = 0; i < lines->list.count; i++)
        solved = solved && solve_batch(factors, i, pass, omp_get_thread_num());
    return solved ? SOLVER_OK : SOLVER_SINGULAR;
}

static solver_status solve(const line_factors *base, const line_pass *pass)
{
    const gram_lines *lines = ((const gram_factors *)base)->lines;
    return share_pass(&lines->g->grid->axes[lines->axis], pass, solve_own, base);
}

static void destroy_factors(line_factors *base)
{
    gram_factors *factors = (gram_factors *)base;
    free(factors->kept);
    free(factors->starts);
    free(factors);
}

static solver_status factor(const line_operator *base, double shift, double tolerance,
                            line_factors **out)
{
    (void)tolerance;
    const gram_lines *lines = (const gram_lines *)base;
    const batch_list *list = &lines->list;
    gram_factors *factors = calloc(1, sizeof *factors);
    *out = (line_factors *)factors;
    if (!factors)
        return SOLVER_NO_MEMORY;
    *factors = (gram_factors){{solve, destroy_factors}, lines, shift};
    if (list->entry_count * sizeof(lanes) > MOST_KEPT_BYTES)
        return SOLVER_OK;
    factors->kept = vector_new(list->entry_count * LANES);
    if (!factors->kept || !ALLOCATE(factors->starts, list->count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0, start = 0; i < list->count; start += band_size(&list->batches[i++].band)) {
        factors->starts[i] = start;
        if (!band_factor(&list->batches[i].band, shift, (lanes *)factors->kept + start))
            return SOLVER_SINGULAR;
    }
    return SOLVER_OK;
}

static void destroy(line_operator *base)
{
    gram_lines *lines = (gram_lines *)base;
    batches_free(&lines->list);
    free(lines->buffers);
    free(lines);
}

solver_status gram_lines_new(const gram_grid *g, const gram_grid *filter, size_t axis,
                             const line_coefficients *coefficients, line_operator **out)
{
    const grid_axis *a = &g->grid->axes[axis];
    gram_lines *lines = calloc(1, sizeof *lines);
    *out = (line_operator *)lines;
    if (!lines)
        return SOLVER_NO_MEMORY;
    *lines = (gram_lines){{.apply = apply, .destroy = destroy}, g, filter, axis};
    lines->terms = (gram_terms){{coefficients->diffusion, coefficients->drift},
                                coefficients->reaction,
                                {1 / (a->spacing * a->spacing), 1 / a->spacing}};
    line_operator_describe(&lines->base, a, coefficients->diffusion);
    lines->base.stiffest = WALL_STIFFNESS * lines->base.fastest;
    lines->base.roughness = filter ? roughness : NULL;
    if (g->design.purpose != GRAM_IMPLICIT)
        return SOLVER_OK;
    lines->base.factor = factor;
    TRY(batches_build(g, axis, &lines->terms, &lines->list));
    lines->threads =
        (int)smaller((size_t)g->threads, at_least_one(lines->list.count / BATCHES_PER_THREAD));
    lines->per_thread = 2 * lines->list.most_rows + lines->list.most_entries;
    lines->buffers = vector_new(lines->per_thread * LANES * (size_t)lines->threads);
    return lines->buffers ? SOLVER_OK : SOLVER_NO_MEMORY;
}
