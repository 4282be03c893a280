#include "space/elements/skeleton.h"

#include "base/vector.h"

/* Below this degree a cell has too few inner functions to give a pressure its pivots. */
enum { LEAST_TRUSTED_DEGREE = 4 };

/* Where the cells have each row of the sparse matrix. */
typedef struct {
    uint32_t cell, place;
} appearance;

typedef struct {
    size_t *starts;
    appearance *items;
    long *ends, *latest; /* of each column so far, and its last row */
} row_index;

static solver_status index_rows(const element_factors *f, row_index *out)
{
    const size_t cells = f->system->space->cell_count;
    if (!ALLOCATE(out->starts, f->row_count + 2) || !ALLOCATE(out->ends, f->row_count) ||
        !ALLOCATE(out->latest, f->row_count))
        return SOLVER_NO_MEMORY;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t index = 0; index < cells; index++) {
            const condensed_cell *c = &f->cells[index];
            for (size_t i = c->inner; i < c->count; i++) {
                const long row = f->rows[f->unknowns[c->first_unknown + i]];
                if (row >= 0 && pass == 0)
                    out->starts[row + 2]++;
                else if (row >= 0)
                    out->items[out->starts[row + 1]++] = (appearance){(uint32_t)index, (uint32_t)i};
            }
        }
        for (size_t i = 2; pass == 0 && i < f->row_count + 2; i++)
            out->starts[i] += out->starts[i - 1];
        if (pass == 0 && !ALLOCATE(out->items, out->starts[f->row_count + 1]))
            return SOLVER_NO_MEMORY;
    }
    return SOLVER_OK;
}

/* Taking the rows in order leaves each column sorted. With no values yet, it only counts. */
static void fill_columns(const element_factors *f, const row_index *index, sparse_matrix *a)
{
    for (size_t j = 0; j < a->size; j++) {
        index->ends[j] = a->starts[j];
        index->latest[j] = -1;
    }
    for (long row = 0; row < (long)a->size; row++) {
        const long least = a->definite ? row : 0;
        for (size_t k = index->starts[row]; k < index->starts[row + 1]; k++) {
            const condensed_cell *c = &f->cells[index->items[k].cell];
            const split_array entries =
                split_from(f->blocks, c->first_entry + index->items[k].place);
            for (size_t j = c->inner; j < c->count; j++) {
                const long column = f->rows[f->unknowns[c->first_unknown + j]];
                if (column < least)
                    continue;
                const long place = (index->ends[column] += index->latest[column] != row) - 1;
                index->latest[column] = row;
                if (!a->values)
                    continue;
                a->rows[place] = row;
                a->values[place << a->is_complex] += entries.real[j * c->count];
                if (entries.imaginary)
                    a->values[2 * place + 1] += entries.imaginary[j * c->count];
            }
        }
    }
}

static solver_status assemble_skeleton(const element_factors *f, const row_index *index,
                                       sparse_matrix *a)
{
    if (!ALLOCATE(a->starts, a->size + 1))
        return SOLVER_NO_MEMORY;
    fill_columns(f, index, a);
    for (size_t j = 0; j < a->size; j++)
        a->starts[j + 1] = a->starts[j] + index->ends[j];
    const size_t count = (size_t)a->starts[a->size], numbers = count << a->is_complex;
    if (!ALLOCATE(a->rows, count) || !ALLOCATE(a->values, numbers))
        return SOLVER_NO_MEMORY;
    fill_columns(f, index, a);
    return isfinite(vector_largest(numbers, a->values)) ? SOLVER_OK : SOLVER_SINGULAR;
}

static bool trusts_diagonal(const element_space *s)
{
    bool trusts = s->components > 1;
    for (size_t i = 0; i < s->cell_count; i++)
        trusts &= s->cells[i].reference->degree >= LEAST_TRUSTED_DEGREE;
    return trusts;
}

static solver_status factor_skeleton(element_factors *f, const row_index *index, double room)
{
    sparse_matrix a = {.size = f->row_count,
                       .definite = f->definite,
                       .is_complex = f->blocks.imaginary != NULL,
                       .trusts_diagonal = trusts_diagonal(f->system->space)};
    solver_status status = assemble_skeleton(f, index, &a);
    sparse_free(f->sparse);
    f->sparse = NULL;
    if (status == SOLVER_OK)
        status = sparse_analyse(&a, &f->sparse);
    sparse_matrix_free(&a);
    TRY(status);
    f->bytes += sparse_bytes(f->sparse);
    f->flops += sparse_flops(f->sparse);
    return sparse_bytes(f->sparse) < room ? sparse_factor(f->system->solver, &f->sparse)
                                          : SOLVER_TOO_LARGE;
}

solver_status skeleton_factor(element_factors *f, double room)
{
    row_index index = {0};
    solver_status status = index_rows(f, &index);
    if (status == SOLVER_OK)
        status = factor_skeleton(f, &index, room);
    if (status == SOLVER_SINGULAR && f->definite) {
        f->definite = false;
        status = factor_skeleton(f, &index, room);
    }
    free(index.starts);
    free(index.items);
    free(index.ends);
    free(index.latest);
    return status;
}
