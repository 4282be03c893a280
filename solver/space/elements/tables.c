#include "space/elements/tables.h"

#include <string.h>

#include "base/vector.h"
#include "linalg/small.h"

enum { PLANE_SLOTS = SLOT_T, LANES = 4, ROWS = MAX_GRID_SIDE * MAX_GRID_SIDE + OVERREAD };

static size_t whole_vectors(size_t count)
{
    return (count + LANES - 1) / LANES * LANES;
}

solver_status basis_table_init(basis_kind kind, size_t degree, const collapsed_grid *grid,
                               basis_table *out)
{
    if (grid->dimension == 3) {
        *out = (basis_table){
            .dimension = 3, .count = polynomial_count(3, degree), .points = grid->count};
        return layered_init(kind, degree, grid, &out->layered);
    }
    basis_table t = {.dimension = 2,
                     .points = grid->count,
                     .groups = group_count(kind, degree),
                     .count = polynomial_count(2, degree),
                     .across = grid->across,
                     .along = grid->along,
                     .width = whole_vectors(grid->along)};
    for (size_t i = 0; i < t.groups; i++)
        t.first[i + 1] = t.first[i] + group_size(kind, degree, i);
    const size_t g_size = 2 * t.width * t.count, f_size = t.groups * t.across;
    t.g = vector_new(2 * (g_size + f_size) + OVERREAD);
    *out = t;
    if (!t.g)
        return SOLVER_NO_MEMORY;
    t.g_by_point = t.g + g_size;
    t.f[0] = t.g_by_point + g_size;
    t.f[1] = t.f[0] + f_size;
    double both[2][MAX_SHAPES];
    for (size_t k = 0; k < t.across; k++) {
        basis_across(kind, degree, grid->a[k * t.along], both[0], both[1]);
        for (size_t i = 0; i < 2 * t.groups; i++)
            t.f[i % 2][i / 2 * t.across + k] = both[i % 2][i / 2];
    }
    for (size_t l = 0; l < t.along; l++) {
        basis_along(kind, degree, grid->s[l], both[0], both[1]);
        for (size_t i = 0; i < 2 * t.count; i++)
            t.g[i * t.width + l] = t.g_by_point[(i % 2 * t.width + l) * t.count + i / 2] =
                both[i % 2][i / 2];
    }
    *out = t;
    return SOLVER_OK;
}

void basis_table_free(basis_table *t)
{
    free(t->g);
    free(t->layered.lifts);
}

void table_values(const basis_table *t, const double *coefficients, double *const out[SLOTS])
{
    if (t->dimension == 3) {
        layered_values(&t->layered, coefficients, out);
        return;
    }
    const size_t row = 2 * t->width;
    double sums[2 * ROWS];
    product_shape shape = {.rows = 1, .columns = out[SLOT_S] ? row : t->width, .right_stride = row};
    for (size_t i = 0; i < t->groups; i++) {
        shape.inner = t->first[i + 1] - t->first[i];
        small_multiply(&shape, (left_factor){coefficients + t->first[i], 0, 1},
                       t->g + t->first[i] * row, sums + i * row);
    }
    shape = (product_shape){.rows = t->across,
                            .inner = t->groups,
                            .columns = t->along,
                            .right_stride = row,
                            .result_stride = t->along};
    for (size_t slot = 0; slot < PLANE_SLOTS; slot++)
        if (out[slot])
            small_multiply(&shape, (left_factor){t->f[slot == SLOT_A], 1, t->across},
                           sums + (slot == SLOT_S ? t->width : 0), out[slot]);
}

/* Into rows of `width`, which end in zeros. */
static void pad(const basis_table *t, const double *data, double *padded)
{
    memset(padded, 0, t->across * t->width * sizeof *padded);
    for (size_t k = 0; k < t->across; k++)
        memcpy(padded + k * t->width, data + k * t->along, t->along * sizeof *data);
}

void table_moments(const basis_table *t, const double *const data[SLOTS], double *moments)
{
    if (t->dimension == 3) {
        layered_moments(&t->layered, data, moments);
        return;
    }
    const size_t row = 2 * t->width;
    double sums[2 * ROWS], padded[ROWS];
    memset(sums, 0, t->groups * row * sizeof *sums);
    product_shape shape = {.rows = t->groups,
                           .inner = t->across,
                           .columns = t->width,
                           .right_stride = t->width,
                           .result_stride = row,
                           .adds = true};
    for (size_t slot = 0; slot < PLANE_SLOTS; slot++) {
        if (!data[slot])
            continue;
        pad(t, data[slot], padded);
        small_multiply(&shape, (left_factor){t->f[slot == SLOT_A], t->across, 1}, padded,
                       sums + (slot == SLOT_S ? t->width : 0));
    }
    shape = (product_shape){
        .rows = 1, .inner = data[SLOT_S] ? row : t->along, .right_stride = t->count, .adds = true};
    for (size_t i = 0; i < t->groups; i++) {
        shape.columns = t->first[i + 1] - t->first[i];
        small_multiply(&shape, (left_factor){sums + i * row, 0, 1}, t->g_by_point + t->first[i],
                       moments + t->first[i]);
    }
}

size_t table_work_size(size_t dimension, size_t degree)
{
    if (dimension == 3)
        return layered_work_size(degree);
    const size_t width = whole_vectors(degree + 4), plane = (degree + 4) * width;
    return (PLANE_SLOTS * PLANE_SLOTS + 2 + 4) * plane + 2 * width * polynomial_count(2, degree) +
           OVERREAD;
}

/* weighted[k][test derivative in s][l]: the data of one trial slot, times a group's f. */
VECTORISED static void weigh_by_group(const basis_table *t, size_t group,
                                      const double *const data[SLOTS], double *restrict weighted)
{
    const size_t width = t->width;
    for (size_t k = 0; k < t->across; k++, weighted += 2 * width) {
        const double f = t->f[0][group * t->across + k], slope = t->f[1][group * t->across + k];
        const double *restrict value = data[SLOT_VALUE] + k * width,
                               *restrict in_a = data[SLOT_A] + k * width,
                               *restrict in_s = data[SLOT_S] + k * width;
        for (size_t first = 0; first < width; first += LANES) {
#pragma omp simd simdlen(4)
            for (size_t l = first; l < first + LANES; l++) {
                weighted[l] = f * value[l] + slope * in_a[l];
                weighted[width + l] = f * in_s[l];
            }
        }
    }
}

/* Multiplies the sums over a of each trial group by its functions' g and g'. */
VECTORISED static void spread_over_trials(const basis_table *t, size_t first_group,
                                          const double *restrict of_value,
                                          const double *restrict of_slope, double *restrict out)
{
    const size_t width = t->width;
    const double *restrict g = t->g + 2 * width * t->first[first_group];
    for (size_t group = first_group; group < t->groups;
         group++, of_value += 2 * width, of_slope += 2 * width) {
        for (size_t m = t->first[group]; m < t->first[group + 1];
             m++, g += 2 * width, out += 2 * width) {
            for (size_t first = 0; first < width; first += LANES) {
#pragma omp simd simdlen(4)
                for (size_t l = first; l < first + LANES; l++) {
                    out[l] = of_value[l] * g[l] + of_slope[l] * g[width + l];
                    out[width + l] =
                        of_value[width + l] * g[l] + of_slope[width + l] * g[width + l];
                }
            }
        }
    }
}

static void triangle_matrix(const basis_table *t, double *data[SLOTS][SLOTS], bool symmetric,
                            size_t stride, double *matrix, double *work)
{
    const size_t plane = t->across * t->width, row = 2 * t->width;
    const double *by_trial[SLOTS][SLOTS];
    bool tried[SLOTS] = {false};
    for (size_t i = 0; i < (size_t)PLANE_SLOTS * PLANE_SLOTS; i++, work += plane) {
        const double *own = data[i / PLANE_SLOTS][i % PLANE_SLOTS];
        if (own)
            pad(t, own, work);
        else
            memset(work, 0, plane * sizeof *work);
        by_trial[i % PLANE_SLOTS][i / PLANE_SLOTS] = work;
        tried[i % PLANE_SLOTS] |= own != NULL;
    }
    double *weighted = work, *sums = weighted + 2 * plane, *spread = sums + 2 * t->groups * row;
    const bool slopes_tested =
        data[SLOT_S][SLOT_VALUE] || data[SLOT_S][SLOT_A] || data[SLOT_S][SLOT_S];
    const size_t used = slopes_tested ? row : t->width;
    for (size_t group = 0; group < t->groups; group++) {
        const size_t least = symmetric ? group : 0, count = t->groups - least;
        product_shape shape = {.rows = count,
                               .inner = t->across,
                               .columns = used,
                               .right_stride = row,
                               .result_stride = row,
                               .adds = true};
        memset(sums, 0, 2 * count * row * sizeof *sums);
        for (size_t slot = 0; slot < PLANE_SLOTS; slot++) {
            if (!tried[slot])
                continue;
            weigh_by_group(t, group, by_trial[slot], weighted);
            small_multiply(&shape,
                           (left_factor){t->f[slot == SLOT_A] + least * t->across, t->across, 1},
                           weighted, sums + (slot == SLOT_S ? count * row : 0));
        }
        spread_over_trials(t, least, sums, sums + count * row, spread);
        shape = (product_shape){.rows = t->count - t->first[least],
                                .inner = used,
                                .columns = t->first[group + 1] - t->first[group],
                                .right_stride = t->count,
                                .result_stride = stride,
                                .adds = true};
        small_multiply(&shape, (left_factor){spread, row, 1}, t->g_by_point + t->first[group],
                       matrix + t->first[least] * stride + t->first[group]);
    }
    for (size_t i = 0; symmetric && i < t->count; i++)
        for (size_t j = i + 1; j < t->count; j++)
            matrix[i * stride + j] = matrix[j * stride + i];
}

void table_matrix(const basis_table *t, double *data[SLOTS][SLOTS], bool symmetric, size_t stride,
                  double *matrix, double *work)
{
    if (t->dimension == 3)
        layered_matrix(&t->layered, data, stride, matrix, work);
    else
        triangle_matrix(t, data, symmetric, stride, matrix, work);
}
