/* Solving with an element system's factors. */
#include <string.h>

#include "linalg/small.h"
#include "space/elements/factors.h"
#include "space/elements/iterative.h"
#include "space/elements/joint.h"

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
    small_multiply_vectors(sizes, own, n, split_from(f->blocks, c->first_entry), image);
    if (c->touches_dirichlet) {
        sizes.inner = sizes.columns = n - c->inner;
        sizes.adds = true;
        small_multiply_vectors(sizes, own + c->inner, n,
                               split_from(f->blocks, c->first_entry + c->inner * (n + 1)),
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
    small_multiply_vectors(sizes, own, outer, split_from(f->blocks, c->first_entry + c->inner * n),
                           image);
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < c->inner; i++)
            x[j * size + unknowns[i]] += image[j * n + i];
}

static solver_status solve_skeleton(element_factors *f, size_t columns, double *x)
{
    if (f->sparse)
        return sparse_solve(f->sparse, columns, f->skeleton);
    frontal_forward(&f->frontal, columns, f->skeleton);
    if (f->joint)
        TRY(joint_solve(f, columns, x));
    frontal_backward(&f->frontal, columns, f->skeleton);
    return SOLVER_OK;
}

static solver_status solve_columns(element_factors *f, size_t columns, double *x)
{
    const element_space *s = f->system->space;
    const size_t size = space_size(s), skeleton = s->skeleton * s->components;
    if (f->joint)
        joint_take_loads(f, columns, x);
    for (size_t i = 0; i < s->cell_count; i++)
        reduce_cell(f, &f->cells[i], columns, x);
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < skeleton; i++)
            if (f->rows[i] >= 0)
                f->skeleton[j * f->row_count + (size_t)f->rows[i]] = x[j * size + i];
    TRY(solve_skeleton(f, columns, x));
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < skeleton; i++)
            if (f->rows[i] >= 0)
                x[j * size + i] = f->skeleton[j * f->row_count + (size_t)f->rows[i]];
    for (size_t i = 0; i < s->cell_count; i++)
        extend_into_cell(f, &f->cells[i], columns, x);
    return f->joint ? joint_gather(f, columns, x) : SOLVER_OK;
}

solver_status element_factors_solve(element_factors *f, size_t columns, const double *b, double *x)
{
    const size_t size = space_size(f->system->space);
    INVARIANT(!f->blocks.imaginary || columns == 2);
    memmove(x, b, columns * size * sizeof *x);
    for (size_t j = 0; f->iterative && j < columns; j++)
        TRY(iterative_solve(f, x + j * size));
    for (size_t first = 0; !f->iterative && first < columns; first += MAX_VECTOR_COLUMNS)
        TRY(solve_columns(f, smaller(MAX_VECTOR_COLUMNS, columns - first), x + first * size));
    return SOLVER_OK;
}
