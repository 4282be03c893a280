#include "space/elements/solid/layers.h"

#include <string.h>

#include "base/vector.h"
#include "linalg/small.h"
#include "space/elements/solid/basis.h"

enum { LANES = 4, MOST_WIDTH = 68, MOST_SUMS = MAX_SOLID_SIDE * MOST_WIDTH };

/* The slot of the derivative in t has the bases' values, and the lifts' derivatives. */
static size_t base_slot(size_t slot)
{
    return slot == SLOT_T ? SLOT_VALUE : slot;
}

static size_t whole_vectors(size_t count)
{
    return (count + LANES - 1) / LANES * LANES;
}

static void fill_bases(const solid_basis *b, const collapsed_grid *grid, layered_table *t)
{
    for (size_t p = 0; p < t->layer_points; p++) {
        double segment[2][MAX_SHAPES], lifts[2][MAX_SHAPES];
        solid_lifts(b, 0, grid->a[p], segment[0], segment[1]);
        solid_lifts(b, 1, grid->b[p], lifts[0], lifts[1]);
        for (size_t m = 0; m < t->bases; m++) {
            const size_t base = b->levels[1][m].base;
            const double own[] = {segment[0][base] * lifts[0][m], segment[1][base] * lifts[0][m],
                                  segment[0][base] * lifts[1][m]};
            for (size_t slot = 0; slot < 3; slot++)
                t->by_base[slot][m * t->layer_points + p] = t->by_point[slot][p * t->width + m] =
                    own[slot];
        }
    }
}

solver_status layered_init(basis_kind kind, size_t degree, const collapsed_grid *grid,
                           layered_table *out)
{
    solid_basis b;
    solid_basis_init(kind, degree, &b);
    *out = (layered_table){.count = b.counts[2],
                           .bases = b.counts[1],
                           .layers = grid->along,
                           .layer_points = grid->across,
                           .width = whole_vectors(b.counts[1])};
    for (size_t i = 0; i < out->count; i++) {
        const lifted_function f = b.levels[2][i];
        if (f.rise == out->run_count)
            out->runs[out->run_count++] = (function_run){.first = i, .first_base = f.base};
        out->runs[f.rise].count++;
    }
    const size_t lifts = out->layers * out->count, plane = out->layer_points * out->width;
    out->lifts = vector_new(2 * lifts + 6 * plane + OVERREAD);
    if (!out->lifts)
        return SOLVER_NO_MEMORY;
    for (size_t slot = 0; slot < 3; slot++) {
        out->by_base[slot] = out->lifts + 2 * lifts + 2 * slot * plane;
        out->by_point[slot] = out->by_base[slot] + plane;
    }
    for (size_t l = 0; l < out->layers; l++)
        solid_lifts(&b, 2, grid->t[l * out->layer_points], out->lifts + l * out->count,
                    out->lifts + lifts + l * out->count);
    fill_bases(&b, grid, out);
    return SOLVER_OK;
}

/* sums[layer][base], from the coefficients and the lifts or their derivatives. */
VECTORISED static void sum_over_rises(const layered_table *t, const double *restrict lifts,
                                      const double *restrict coefficients, double *restrict sums)
{
    memset(sums, 0, t->layers * t->width * sizeof *sums);
    for (size_t l = 0; l < t->layers; l++, lifts += t->count, sums += t->width)
        for (const function_run *run = t->runs; run < t->runs + t->run_count; run++)
            for (size_t i = 0; i < run->count; i++)
                sums[run->first_base + i] += lifts[run->first + i] * coefficients[run->first + i];
}

void layered_values(const layered_table *t, const double *coefficients, double *const out[SLOTS])
{
    double sums[MOST_SUMS];
    const product_shape sizes = {.rows = t->layers,
                                 .inner = t->bases,
                                 .columns = t->layer_points,
                                 .right_stride = t->layer_points,
                                 .result_stride = t->layer_points};
    sum_over_rises(t, t->lifts, coefficients, sums);
    for (size_t slot = 0; slot < SLOTS; slot++) {
        if (out[slot] && slot == SLOT_T)
            sum_over_rises(t, t->lifts + t->layers * t->count, coefficients, sums);
        if (out[slot])
            small_multiply(&sizes, (left_factor){sums, t->width, 1}, t->by_base[base_slot(slot)],
                           out[slot]);
    }
}

VECTORISED static void sum_over_layers(const layered_table *t, const double *restrict lifts,
                                       const double *restrict sums, double *restrict moments)
{
    for (size_t l = 0; l < t->layers; l++, lifts += t->count, sums += t->width)
        for (const function_run *run = t->runs; run < t->runs + t->run_count; run++)
            for (size_t i = 0; i < run->count; i++)
                moments[run->first + i] += lifts[run->first + i] * sums[run->first_base + i];
}

void layered_moments(const layered_table *t, const double *const data[SLOTS], double *moments)
{
    double sums[2][MOST_SUMS];
    bool is_used[2] = {false};
    product_shape sizes = {.rows = t->layers,
                           .inner = t->layer_points,
                           .columns = t->width,
                           .right_stride = t->width,
                           .result_stride = t->width};
    for (size_t slot = 0; slot < SLOTS; slot++) {
        const size_t derivative = slot == SLOT_T;
        if (!data[slot])
            continue;
        sizes.adds = is_used[derivative];
        is_used[derivative] = true;
        small_multiply(&sizes, (left_factor){data[slot], t->layer_points, 1},
                       t->by_point[base_slot(slot)], sums[derivative]);
    }
    for (size_t derivative = 0; derivative < 2; derivative++)
        if (is_used[derivative])
            sum_over_layers(t, t->lifts + derivative * t->layers * t->count, sums[derivative],
                            moments);
}

size_t layered_work_size(size_t degree)
{
    const size_t width = whole_vectors(polynomial_count(2, degree) + 1), side = degree + 2;
    return 2 * width * (side * side + 2 * side * width) + 2 * side * polynomial_count(3, degree) +
           2 * (size_t)OVERREAD;
}

/* weighted[point][lift's derivative][test base]: one trial slot's data in one layer, times the test
 * bases. A test slot with no data has zeros. */
VECTORISED static void weigh_bases(const layered_table *t, const double *const data[SLOTS],
                                   size_t first, double *restrict weighted)
{
    const size_t width = t->width;
    for (size_t p = 0; p < t->layer_points; p++, weighted += 2 * width) {
        const double *restrict values = t->by_point[SLOT_VALUE] + p * width,
                               *restrict in_u = t->by_point[SLOT_A] + p * width,
                               *restrict in_v = t->by_point[SLOT_S] + p * width;
        double own[SLOTS];
        for (size_t slot = 0; slot < SLOTS; slot++)
            own[slot] = data[slot] ? data[slot][first + p] : 0;
        for (size_t start = 0; start < width; start += LANES) {
#pragma omp simd simdlen(4)
            for (size_t m = start; m < start + LANES; m++) {
                weighted[m] =
                    own[SLOT_VALUE] * values[m] + own[SLOT_A] * in_u[m] + own[SLOT_S] * in_v[m];
                weighted[width + m] = own[SLOT_T] * values[m];
            }
        }
    }
}

/* For one trial base, turns its sums with the test bases into those with the test functions. */
VECTORISED static void spread_over_tests(const layered_table *t, size_t rows,
                                         const double *restrict sums, double *restrict out)
{
    for (size_t row = 0; row < rows; row++, sums += 2 * t->width * t->bases, out += t->count) {
        const double *restrict lifts = t->lifts + row % t->layers * t->count, *restrict slopes =
                                                                                  lifts +
                                                                                  t->layers *
                                                                                      t->count;
        for (const function_run *run = t->runs; run < t->runs + t->run_count; run++) {
            const double *restrict own = sums + run->first_base;
            for (size_t i = 0, f = run->first; i < run->count; i++, f++)
                out[f] = own[i] * lifts[f] + own[t->width + i] * slopes[f];
        }
    }
}

/* sums[trial lift's derivative][layer][trial base][test lift's derivative][test base]. Returns how
 * many pairs of the first two are in use. */
static size_t sum_within_layers(const layered_table *t, double *data[SLOTS][SLOTS], double *sums,
                                double *weighted)
{
    const size_t block = 2 * t->width * t->bases;
    size_t rows = t->layers;
    memset(sums, 0, 2 * t->layers * block * sizeof *sums);
    for (size_t trial = 0; trial < SLOTS; trial++) {
        const double *const own[] = {data[0][trial], data[1][trial], data[2][trial],
                                     data[3][trial]};
        if (!own[0] && !own[1] && !own[2] && !own[3])
            continue;
        const product_shape sizes = {.rows = t->bases,
                                     .inner = t->layer_points,
                                     .columns = own[SLOT_T] ? 2 * t->width : t->width,
                                     .right_stride = 2 * t->width,
                                     .result_stride = 2 * t->width,
                                     .adds = true};
        const size_t first = trial == SLOT_T ? t->layers : 0;
        rows = first + t->layers;
        for (size_t l = 0; l < t->layers; l++) {
            weigh_bases(t, own, l * t->layer_points, weighted);
            small_multiply(&sizes, (left_factor){t->by_base[base_slot(trial)], t->layer_points, 1},
                           weighted, sums + (first + l) * block);
        }
    }
    return rows;
}

void layered_matrix(const layered_table *t, double *data[SLOTS][SLOTS], size_t stride,
                    double *matrix, double *work)
{
    double *sums = work, *weighted = sums + 4 * t->layers * t->width * t->bases;
    double *spread = weighted + 2 * t->width * t->layer_points + OVERREAD;
    const size_t rows = sum_within_layers(t, data, sums, weighted);
    const product_shape sizes = {
        .rows = 1, .inner = rows, .columns = t->count, .right_stride = t->count, .adds = true};
    for (size_t base = 0; base < t->bases; base++) {
        spread_over_tests(t, rows, sums + 2 * t->width * base, spread);
        for (const function_run *run = t->runs; run < t->runs + t->run_count; run++) {
            if (base < run->first_base || base >= run->first_base + run->count)
                continue;
            const size_t trial = run->first + base - run->first_base;
            small_multiply(&sizes, (left_factor){t->lifts + trial, 0, t->count}, spread,
                           matrix + trial * stride);
        }
    }
}
