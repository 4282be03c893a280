/* Values near a wall. Each small block of cells there gets one polynomial, which is found when it
 * is first wanted. Where the domain is too thin for that, each place gets its own. */
#include <math.h>

#include "base/vector.h"
#include "field/grid_field.h"
#include "field/local_fit.h"

/* In cells. A fit costs far more in 3D. */
static double block_width(const cut_grid *grid)
{
    return grid->dimension == 3 ? 4 : 3;
}

struct block_fit {
    block_fit *next;
    const double *values;
    double centre[MAX_DIMENSION];
    bool sound;
    local_basis basis;
    double coefficients[];
};

static const unsigned char no_orders[MAX_DIMENSION] = {0};

static solver_status fit_place(const grid_field *f, const double *values,
                               const unsigned char orders[MAX_DIMENSION],
                               const double cell[MAX_DIMENSION], double *value)
{
    local_fit fit;
    double wanted[MAX_FIT_TERMS], *stencil = NULL;
    solver_status status = local_fit_init(&fit, &f->grid, NULL, cell, f->degree, USUAL_FALLOFF);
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
        for (size_t k = 0, digits = i; k < smaller(grid->dimension, MAX_DIMENSION);
             k++, digits /= 3) {
            cell[k] = block->centre[k] + ((double)(digits % 3) - 1) * block_width(grid) / 2;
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

static solver_status fit_block(const grid_field *f, const double *values,
                               const double centre[MAX_DIMENSION], block_fit **out)
{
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
        *block = (block_fit){NULL, values, {centre[0], centre[1], centre[2]}, .basis = fit.basis};
        status = check_block(&f->grid, &fit, block);
        for (size_t i = 0; i < fit.problem.rows; i++)
            data[i] = fit.weights[i] * values[fit.samples[i]];
        least_squares_solve(&fit.problem, data, block->coefficients);
    }
    free(data);
    local_fit_free(&fit);
    return status;
}

/* Two threads may fit the same block. They get the same answer, and both are kept. */
static solver_status find_block(const grid_field *f, const double *values,
                                const double cell[MAX_DIMENSION], const block_fit **out)
{
    double centre[MAX_DIMENSION] = {0};
    size_t hash = (size_t)values / 64;
    for (size_t k = 0; k < smaller(f->grid.dimension, MAX_DIMENSION); k++) {
        centre[k] = block_width(&f->grid) * floor(fmax(cell[k], 0) / block_width(&f->grid) + 0.5);
        hash = hash * 1000003 + (size_t)centre[k];
    }
    _Atomic(block_fit *) *bucket = &f->blocks[hash % f->bucket_count];
    for (*out = atomic_load(bucket); *out; *out = (*out)->next)
        if ((*out)->values == values && (*out)->centre[0] == centre[0] &&
            (*out)->centre[1] == centre[1] && (*out)->centre[2] == centre[2])
            return SOLVER_OK;
    block_fit *block = NULL;
    const solver_status status = fit_block(f, values, centre, &block);
    if (status != SOLVER_OK) {
        free(block);
        return status;
    }
    while (!atomic_compare_exchange_weak(bucket, &block->next, block))
        continue;
    *out = block;
    return SOLVER_OK;
}

solver_status grid_field_fit(const grid_field *f, const double *values,
                             const unsigned char orders[MAX_DIMENSION],
                             const double cell[MAX_DIMENSION], double *value)
{
    const block_fit *block = NULL;
    if (!f->grid.has_thin_feature)
        TRY(find_block(f, values, cell, &block));
    if (!block || !block->sound)
        return fit_place(f, values, orders, cell, value);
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
