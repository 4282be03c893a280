/* Values near a wall. Each small block of cells there gets one polynomial, which is found when it
 * is first wanted. In a block that a thin wall divides, each grid point gets one, for the places
 * on its side. Where the domain is too thin even for that, each place gets its own. */
#include <math.h>

#include "base/vector.h"
#include "geometry/sides.h"
#include "space/cut/grid_field.h"
#include "space/cut/local_fit.h"

/* In cells. A fit costs far more in 3D. */
static double block_width(const cut_grid *grid)
{
    return grid->dimension == 3 ? 4 : 3;
}

/* The square or cube that one polynomial serves, in cells. */
typedef struct {
    double centre[MAX_DIMENSION], width;
} block_extent;

struct block_fit {
    block_fit *next;
    const double *values;
    block_extent extent;
    bool sound;
    bool divided; /* by a thin wall */
    local_basis basis;
    double coefficients[];
};

static const unsigned char no_orders[MAX_DIMENSION] = {0};

/* Fits the data around `anchor`, for the one place `cell`. */
static solver_status fit_place(const grid_field *f, const double *values,
                               const unsigned char orders[MAX_DIMENSION],
                               const double anchor[MAX_DIMENSION], const double cell[MAX_DIMENSION],
                               double *value)
{
    local_fit fit;
    double wanted[MAX_FIT_TERMS], *stencil = NULL;
    solver_status status = local_fit_init(&fit, &f->grid, NULL, anchor, f->degree, USUAL_FALLOFF);
    if (status == SOLVER_OK && !ALLOCATE(stencil, fit.problem.rows))
        status = SOLVER_NO_MEMORY;
    *value = NAN;
    if (status == SOLVER_OK && fit.problem.rows) {
        basis_evaluate(&fit.basis, cell, orders, wanted);
        const double limit = 50 * pow(4, orders[0] + orders[1] + orders[2]);
        least_squares_parts(&fit.problem, wanted, limit);
        for (size_t j = 0; j < fit.problem.columns;
             j++) /* in a cusp the data cannot fix every power */
            wanted[j] = fabs(wanted[j]) <= limit ? wanted[j] : 0;
        least_squares_weights(&fit.problem, wanted, stencil);
        *value = 0;
        for (size_t i = 0; i < fit.problem.rows; i++)
            *value += stencil[i] * fit.weights[i] * values[fit.samples[i]];
    }
    free(stencil);
    local_fit_free(&fit);
    return status;
}

/* Whether the fit is well determined throughout the part of the block that is in the domain. */
static solver_status check_block(const cut_grid *grid, const local_fit *fit, block_fit *block)
{
    block->sound = 2 * fit->problem.rows >= 3 * fit->problem.columns && fit->problem.rows > 0;
    for (size_t i = 0; i < (size_t)pow(3, (double)grid->dimension) && block->sound; i++) {
        double cell[MAX_DIMENSION] = {0}, point[MAX_DIMENSION] = {0}, wanted[MAX_FIT_TERMS];
        for (size_t k = 0, digits = i; k < grid->dimension; k++, digits /= 3) {
            cell[k] =
                block->extent.centre[k] + ((double)(digits % 3) - 1) * block->extent.width / 2;
            point[k] = grid->axes[k].origin + cell[k] * grid->axes[k].spacing;
        }
        bool inside = false;
        TRY(shape_contains(grid->shape, point, 0, &inside));
        basis_evaluate(&fit->basis, cell, no_orders, wanted);
        block->sound = least_squares_parts(&fit->problem, wanted, inside ? 50 : INFINITY) ==
                       fit->problem.columns;
    }
    return SOLVER_OK;
}

static bool is_divided(const cut_grid *grid, const block_extent *extent)
{
    if (!grid->has_thin_feature)
        return false;
    /* A wall in the block's last cell shows only on lines that go one point further. */
    const size_t reach = (size_t)ceil(extent->width / 2) + 1;
    index_box box = {.counts = {1, 1, 1}};
    for (size_t k = 0; k < grid->dimension; k++) {
        box.corner[k] = lround(extent->centre[k]) - (ptrdiff_t)reach;
        box.counts[k] = 2 * reach + 1;
    }
    for (size_t k = 0; k < grid->dimension; k++)
        if (grid_box_is_divided(grid, &box, k))
            return true;
    return false;
}

static solver_status fit_block(const grid_field *f, const double *values,
                               const block_extent *extent, block_fit **out)
{
    const double *centre = extent->centre;
    local_fit fit;
    ptrdiff_t index[] = {lround(centre[0]), lround(centre[1]), lround(centre[2])};
    find_nearest_point(&f->grid, centre, index);
    const double anchor[] = {(double)index[0], (double)index[1], (double)index[2]};
    solver_status status = local_fit_init(&fit, &f->grid, NULL, anchor, f->degree, USUAL_FALLOFF);
    double *data = vector_new(fit.problem.rows);
    block_fit *block = *out = malloc(sizeof *block + fit.problem.columns * sizeof *data);
    if (!data || !block)
        status = SOLVER_NO_MEMORY;
    if (status == SOLVER_OK) {
        *block = (block_fit){.values = values,
                             .extent = *extent,
                             .divided = is_divided(&f->grid, extent),
                             .basis = fit.basis};
        status = check_block(&f->grid, &fit, block);
        for (size_t i = 0; i < fit.problem.rows; i++)
            data[i] = fit.weights[i] * values[fit.samples[i]];
        least_squares_solve(&fit.problem, data, block->coefficients);
    }
    free(data);
    local_fit_free(&fit);
    return status;
}

static bool same_extent(const block_extent *a, const block_extent *b)
{
    return a->width == b->width && a->centre[0] == b->centre[0] && a->centre[1] == b->centre[1] &&
           a->centre[2] == b->centre[2];
}

/* Two threads may fit the same block. They get the same answer, and both are kept. */
static solver_status find_block(const grid_field *f, const double *values,
                                const block_extent *extent, const block_fit **out)
{
    size_t hash = (size_t)values / 64;
    for (size_t k = 0; k < f->grid.dimension; k++)
        hash = hash * 1000003 + (size_t)lround(extent->centre[k]);
    _Atomic(block_fit *) *bucket = &f->blocks[hash % f->bucket_count];
    for (*out = atomic_load(bucket); *out; *out = (*out)->next)
        if ((*out)->values == values && same_extent(&(*out)->extent, extent))
            return SOLVER_OK;
    block_fit *block = NULL;
    const solver_status status = fit_block(f, values, extent, &block);
    if (status != SOLVER_OK) {
        free(block);
        return status;
    }
    while (!atomic_compare_exchange_weak(bucket, &block->next, block))
        continue;
    *out = block;
    return SOLVER_OK;
}

static block_extent block_around(const cut_grid *grid, const double cell[MAX_DIMENSION])
{
    block_extent extent = {.width = block_width(grid)};
    for (size_t k = 0; k < grid->dimension; k++)
        extent.centre[k] = extent.width * floor(fmax(cell[k], 0) / extent.width + 0.5);
    return extent;
}

/* The cells that meet at a grid point on the same side of every wall as the place. If the domain is
 * too thin to hold such a point, the nearest one must do. */
static solver_status cells_beside(const cut_grid *grid, const double cell[MAX_DIMENSION],
                                  block_extent *out)
{
    ptrdiff_t index[] = {lround(cell[0]), lround(cell[1]), lround(cell[2])};
    find_nearest_point(grid, cell, index);
    TRY(grid_joined_corner(grid, cell, index));
    *out = (block_extent){.centre = {(double)index[0], (double)index[1], (double)index[2]},
                          .width = 2};
    return SOLVER_OK;
}

static bool covers(const block_extent *extent, const double cell[MAX_DIMENSION])
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (fabs(cell[k] - extent->centre[k]) > extent->width / 2)
            return false;
    return true;
}

solver_status grid_field_fit(const grid_field *f, const double *values,
                             const unsigned char orders[MAX_DIMENSION],
                             const double cell[MAX_DIMENSION], double *value)
{
    const block_fit *block = NULL;
    const double *anchor = cell;
    block_extent extent = block_around(&f->grid, cell);
    TRY(find_block(f, values, &extent, &block));
    if (block->divided) {
        TRY(cells_beside(&f->grid, cell, &extent));
        if (!covers(&extent, cell))
            return fit_place(f, values, orders, cell, cell, value);
        anchor = extent.centre;
        TRY(find_block(f, values, &extent, &block));
    }
    if (!block->sound)
        return fit_place(f, values, orders, anchor, cell, value);
    double terms[MAX_FIT_TERMS];
    const size_t count = basis_evaluate(&block->basis, cell, orders, terms);
    *value = vector_dot(1, count, terms, block->coefficients);
    return SOLVER_OK;
}

void grid_field_forget_fits(grid_field *f)
{
    for (size_t i = 0; f->blocks && i < f->bucket_count; i++) {
        for (block_fit *block = atomic_exchange(&f->blocks[i], NULL), *next; block; block = next) {
            next = block->next;
            free(block);
        }
    }
}
