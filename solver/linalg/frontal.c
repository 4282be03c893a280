#include "linalg/frontal.h"

#include "base/vector.h"
#include "linalg/frontal_kinds.h"
#include "linalg/small.h"

solver_status frontal_factor(const solver_context *solver, frontal_factors *f,
                             const dense_piece *pieces)
{
    const bool is_complex = f->kind == FRONTS_COMPLEX;
    double **matrices = calloc(at_least_one(f->fronts.count), sizeof(double *));
    f->entries.real = vector_reserve(f->entry_count << is_complex);
    f->entries.imaginary = is_complex && f->entries.real ? f->entries.real + f->entry_count : NULL;
    solver_status status =
        matrices && f->entries.real && ALLOCATE(f->work, 4 * (f->widest + 1) * PANEL + OVERREAD)
            ? SOLVER_OK
            : SOLVER_NO_MEMORY;
    if (status == SOLVER_OK)
        status = f->kind == FRONTS_DEFINITE ? cholesky_factor(solver, f, pieces, matrices)
                                            : lu_factor(solver, f, pieces, matrices);
    if (status == SOLVER_OK && f->remainder.count > 0) {
        double *own = matrices[f->fronts.count - 1];
        matrices[f->fronts.count - 1] = NULL;
        f->remainder.entries = (split_array){
            own, is_complex ? own + f->remainder.count * f->remainder.count + OVERREAD : NULL};
    }
    for (size_t i = 0; matrices && i < f->fronts.count; i++)
        free(matrices[i]);
    free(matrices);
    return status;
}

static void pass(const frontal_factors *f, bool is_forward, size_t columns, double *x)
{
    INVARIANT(columns <= MOST_FRONTAL_COLUMNS);
    for (size_t i = 0; i < f->fronts.count; i++) {
        const front *own = &f->fronts.items[is_forward ? i : f->fronts.count - 1 - i];
        if (own->pivots > 0 && f->kind == FRONTS_DEFINITE)
            cholesky_pass(f, own, is_forward, columns, x);
        else if (own->pivots > 0)
            lu_pass(f, own, is_forward, columns, x);
    }
}

void frontal_forward(const frontal_factors *f, size_t columns, double *x)
{
    pass(f, true, columns, x);
}

void frontal_backward(const frontal_factors *f, size_t columns, double *x)
{
    pass(f, false, columns, x);
}

void frontal_free(frontal_factors *f)
{
    free(f->fronts.items);
    free(f->rows.items);
    free(f->children.items);
    free(f->entries.real);
    free(f->remainder.entries.real);
    free(f->work);
    *f = (frontal_factors){.size = 0};
}
