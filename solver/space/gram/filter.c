#include "space/gram/filter.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"

enum { SHORT = 16, PATCH_DEGREE = 6, FALLOFF = 1 };

static solver_status add_patch(gram_filter *filter, const double cell[MAX_DIMENSION], bool *covered)
{
    const gram_grid *g = filter->lines;
    const cut_grid *grid = grid_whole(g->grid);
    if (filter->patch_count % 64 == 0) {
        local_fit *patches = realloc(filter->patches, (filter->patch_count + 64) * sizeof *patches);
        if (!patches)
            return SOLVER_NO_MEMORY;
        filter->patches = patches;
    }
    local_fit *fit = &filter->patches[filter->patch_count++];
    const double near = exp(-FALLOFF / 4.0); /* the weight at half the radius */
    /* An island has so few points that only a lower degree leaves a residual. */
    for (size_t degree = PATCH_DEGREE;; degree--) {
        TRY(local_fit_init(fit, grid, g->conditions, cell, degree, FALLOFF));
        const size_t terms = fit->problem.columns;
        if (degree == 1 || (terms < fit->problem.rows && fit->samples[terms] < grid->point_count))
            break;
        local_fit_free(fit);
    }
    for (size_t i = 0; i < fit->problem.rows && fit->samples[i] < grid->point_count; i++)
        covered[fit->samples[i]] |= fit->weights[i] > near;
    return SOLVER_OK;
}

static solver_status cover_axis(gram_filter *filter, size_t axis, bool *covered)
{
    const cut_grid *grid = grid_whole(filter->lines->grid);
    const grid_axis *a = &grid->axes[axis];
    for (const segment *s = a->segments; s < a->segments + a->segment_count; s++) {
        for (size_t j = 0; !s->ring && s->count < SHORT && j < s->count; j++) {
            double cell[MAX_DIMENSION];
            segment_cell(grid, axis, s, fmin((double)j + 2, (double)(j + s->count - 1) / 2), cell);
            if (!covered[grid_point_number(grid, axis, s, j)])
                TRY(add_patch(filter, cell, covered));
        }
    }
    return SOLVER_OK;
}

/* Patches overlap and are applied in turn, so on a shared grid each rank applies them all. */
static solver_status find_halo(gram_filter *filter, const grid_share *share)
{
    const size_t points = share->whole.point_count;
    const local_fit *end = filter->patches + filter->patch_count;
    uint64_t *marks = NULL;
    if (!ALLOCATE(marks, points / 64 + 1))
        return SOLVER_NO_MEMORY;
    for (const local_fit *fit = filter->patches; fit < end; fit++)
        for (size_t i = 0; i < fit->problem.rows && fit->samples[i] < points; i++)
            halo_mark(marks, fit->samples[i]);
    const solver_status status = halo_init(&filter->near, share, marks);
    free(marks);
    for (const local_fit *fit = filter->patches; status == SOLVER_OK && fit < end; fit++)
        for (size_t i = 0; i < fit->problem.rows && fit->samples[i] < points; i++)
            fit->samples[i] = halo_place(&filter->near, fit->samples[i]);
    return status;
}

solver_status gram_filter_init(gram_filter *filter, const cut_grid *grid,
                               const wall_condition *conditions, int threads)
{
    *filter = (gram_filter){0};
    TRY(gram_grid_new(grid, conditions, threads, GRAM_FILTER, &filter->lines));
    bool *covered = NULL;
    solver_status status =
        ALLOCATE(covered, grid_whole(grid)->point_count) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t k = 0; k < grid->dimension && grid->dimension > 1 && status == SOLVER_OK; k++)
        status = cover_axis(filter, k, covered);
    free(covered);
    TRY(status);
    if (grid->axes[0].share && filter->patch_count)
        TRY(find_halo(filter, grid->axes[0].share));
    size_t rows = 0;
    for (size_t i = 0; i < filter->patch_count; i++)
        rows = larger(rows, filter->patches[i].problem.rows);
    filter->copy = vector_new(grid->point_count);
    filter->residual = vector_new(rows);
    return filter->copy && filter->residual ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void gram_filter_free(gram_filter *filter)
{
    for (size_t i = 0; i < filter->patch_count; i++)
        local_fit_free(&filter->patches[i]);
    gram_grid_free(filter->lines);
    free(filter->patches);
    halo_free(&filter->near);
    free(filter->copy);
    free(filter->residual);
    *filter = (gram_filter){0};
}

/* The weighted residual is weighted again, which makes this symmetric and so never amplify. */
static void smooth_patch(const gram_filter *filter, const local_fit *fit, double strength,
                         const double *walls, double *u)
{
    const size_t points = grid_whole(filter->lines->grid)->point_count;
    double *residual = filter->residual, coefficients[MAX_FIT_TERMS];
    for (size_t i = 0; i < fit->problem.rows; i++)
        residual[i] =
            fit->weights[i] *
            (fit->samples[i] < points ? u[fit->samples[i]] : walls[fit->samples[i] - points]);
    least_squares_solve(&fit->problem, residual, coefficients);
    for (size_t i = 0; i < fit->problem.rows && fit->samples[i] < points; i++)
        u[fit->samples[i]] -= strength * fit->weights[i] * residual[i];
}

solver_status gram_filter_apply(const gram_filter *filter, double strength, const double *walls,
                                double *u)
{
    const gram_grid *g = filter->lines;
    for (size_t k = 0; k < g->grid->dimension; k++) {
        vector_combine(g->threads, g->grid->point_count, 1, u, 0, filter->copy);
        TRY(gram_apply(g, k, &(gram_terms){{{1}}, .scale = {1}},
                       &(line_pass){.input = filter->copy,
                                    .walls = walls + g->grid->axes[k].first_wall,
                                    .sum = u,
                                    .sum_weight = strength,
                                    .coupled = true,
                                    .all_walls = walls}));
    }
    const halo *near = filter->near.share ? &filter->near : NULL;
    if (near)
        TRY(halo_fetch(near, u));
    for (size_t i = 0; i < filter->patch_count; i++)
        smooth_patch(filter, &filter->patches[i], strength, walls, near ? near->values : u);
    if (near)
        halo_return(near, u);
    return SOLVER_OK;
}
