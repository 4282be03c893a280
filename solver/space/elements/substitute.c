/* Solving with an element system's factors. */
#include <string.h>

#include "linalg/small.h"
#include "space/elements/factors.h"

/* Multiplies rows by a part of a cell's block. With complex factors there are two rows, which it
 * destroys. */
static void multiply(const element_factors *f, product_shape sizes, double *rows, size_t stride,
                     size_t entry, double *result)
{
    const split_array block = split_from(f->blocks, entry);
    small_multiply(&sizes, (left_factor){rows, stride, 1}, block.real, result);
    if (!block.imaginary)
        return;
    for (size_t i = 0; i < sizes.inner; i++) {
        const double real = rows[i];
        rows[i] = -rows[stride + i];
        rows[stride + i] = real;
    }
    sizes.adds = true;
    small_multiply(&sizes, (left_factor){rows, stride, 1}, block.imaginary, result);
}

/* Solves inside a cell as if its skeleton were zero, and takes the effect from the skeleton's load,
 * with that of the Dirichlet values. */
static void reduce_cell(const element_factors *f, const condensed_cell *c, size_t columns,
                        double *x)
{
    const size_t size = space_size(f->system->space), n = c->count;
    const uint32_t *unknowns = f->unknowns + c->first_unknown;
    double *own = f->system->scratch->own, *image = own + columns * n;
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < n; i++)
            own[j * n + i] =
                i < c->inner || f->rows[unknowns[i]] < 0 ? x[j * size + unknowns[i]] : 0;
    product_shape sizes = {
        .rows = columns, .inner = c->inner, .columns = n, .right_stride = n, .result_stride = n};
    multiply(f, sizes, own, n, c->first_entry, image);
    if (c->touches_dirichlet) {
        sizes.inner = sizes.columns = n - c->inner;
        sizes.adds = true;
        multiply(f, sizes, own + c->inner, n, c->first_entry + c->inner * (n + 1),
                 image + c->inner);
    }
    for (size_t j = 0; j < columns; j++) {
        for (size_t i = 0; i < c->inner; i++)
            x[j * size + unknowns[i]] = image[j * n + i];
        for (size_t i = c->inner; i < n; i++)
            if (f->rows[unknowns[i]] >= 0)
                x[j * size + unknowns[i]] -= image[j * n + i];
    }
}

static void extend_into_cell(const element_factors *f, const condensed_cell *c, size_t columns,
                             double *x)
{
    const size_t size = space_size(f->system->space), n = c->count, outer = n - c->inner;
    const uint32_t *unknowns = f->unknowns + c->first_unknown;
    if (c->inner == 0)
        return;
    double *own = f->system->scratch->own, *image = own + columns * n;
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < outer; i++)
            own[j * outer + i] = x[j * size + unknowns[c->inner + i]];
    const product_shape sizes = {.rows = columns,
                                 .inner = outer,
                                 .columns = c->inner,
                                 .right_stride = n,
                                 .result_stride = n};
    multiply(f, sizes, own, outer, c->first_entry + c->inner * n, image);
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < c->inner; i++)
            x[j * size + unknowns[i]] += image[j * n + i];
}

static double *skeleton_entry(const element_factors *f, size_t column, size_t unknown)
{
    const size_t row = (size_t)f->rows[unknown];
    return f->skeleton + (f->blocks.imaginary ? 2 * row + column : column * f->row_count + row);
}

static solver_status solve_columns(element_factors *f, size_t columns, double *x)
{
    const element_space *s = f->system->space;
    const size_t size = space_size(s), skeleton = s->skeleton * s->components;
    for (size_t i = 0; i < s->cell_count; i++)
        reduce_cell(f, &f->cells[i], columns, x);
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < skeleton; i++)
            if (f->rows[i] >= 0)
                *skeleton_entry(f, j, i) = x[j * size + i];
    TRY(sparse_solve(f->sparse, f->blocks.imaginary ? 1 : columns, f->skeleton));
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < skeleton; i++)
            if (f->rows[i] >= 0)
                x[j * size + i] = *skeleton_entry(f, j, i);
    for (size_t i = 0; i < s->cell_count; i++)
        extend_into_cell(f, &f->cells[i], columns, x);
    return SOLVER_OK;
}

solver_status element_factors_solve(element_factors *f, size_t columns, const double *b, double *x)
{
    const size_t size = space_size(f->system->space);
    INVARIANT(!f->blocks.imaginary || columns == 2);
    memmove(x, b, columns * size * sizeof *x);
    for (size_t first = 0; first < columns; first += MAX_VECTOR_COLUMNS)
        TRY(solve_columns(f, smaller(MAX_VECTOR_COLUMNS, columns - first), x + first * size));
    return SOLVER_OK;
}
