#include "space/elements/skeleton.h"

#include "base/vector.h"
#include "space/elements/joint.h"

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
            const double *entries = f->blocks.real + c->first_entry + index->items[k].place;
            for (size_t j = c->inner; j < c->count; j++) {
                const long column = f->rows[f->unknowns[c->first_unknown + j]];
                if (column < least)
                    continue;
                const long place = (index->ends[column] += index->latest[column] != row) - 1;
                index->latest[column] = row;
                if (!a->values)
                    continue;
                a->rows[place] = row;
                a->values[place] += entries[j * c->count];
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
    const size_t count = (size_t)a->starts[a->size];
    if (!ALLOCATE(a->rows, count) || !ALLOCATE(a->values, count))
        return SOLVER_NO_MEMORY;
    fill_columns(f, index, a);
    return isfinite(vector_largest(count, a->values)) ? SOLVER_OK : SOLVER_SINGULAR;
}

static solver_status factor_skeleton(element_factors *f, const row_index *index, double room)
{
    sparse_matrix a = {.size = f->row_count, .definite = f->definite};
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

/* The Schur complements of the cells. */
typedef struct {
    dense_piece *pieces;
    uint32_t *rows;
    pivot_turn *turns;
} piece_list;

static solver_status list_pieces(const element_factors *f, piece_list *out)
{
    const element_space *s = f->system->space;
    if (!ALLOCATE(out->pieces, s->cell_count) ||
        !ALLOCATE(out->rows, s->link_count * s->components) || !ALLOCATE(out->turns, f->row_count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < s->skeleton * s->components; i++) {
        if (f->rows[i] >= 0 && f->system->form->spaces[i % s->components] == SPACE_LOWERED)
            out->turns[f->rows[i]] = PIVOT_LATE;
        if (f->rows[i] >= 0 && s->team && s->holders[i / s->components].is_joint)
            out->turns[f->rows[i]] = PIVOT_NEVER;
    }
    for (size_t index = 0; index < s->cell_count; index++) {
        const condensed_cell *c = &f->cells[index];
        uint32_t *own = out->rows + c->first_unknown;
        out->pieces[index] =
            (dense_piece){.count = c->count - c->inner, .stride = c->count, .rows = own};
        if (f->blocks.real)
            out->pieces[index].entries =
                split_from(f->blocks, c->first_entry + c->inner * (c->count + 1));
        for (size_t i = c->inner; i < c->count; i++) {
            const long row = f->rows[f->unknowns[c->first_unknown + i]];
            *own++ = row < 0 ? NO_ROW : (uint32_t)row;
        }
    }
    return SOLVER_OK;
}

/* In the plane, fronts are too small for BLAS to make up for Cholesky's overheads. */
static front_kind kind_of(const element_factors *f)
{
    if (has_complex_weights(f))
        return FRONTS_COMPLEX;
    return f->definite && f->system->space->mesh->dimension == 3 ? FRONTS_DEFINITE : FRONTS_REAL;
}

static solver_status analyse(element_factors *f, const piece_list *list, double room)
{
    const element_space *s = f->system->space;
    frontal_free(&f->frontal);
    TRY(team_agree(s->team, frontal_analyse(&f->frontal, kind_of(f), f->row_count, s->cell_count,
                                            list->pieces, list->turns)));
    const double bytes = team_max(s->team, f->frontal.bytes);
    f->bytes += bytes;
    f->flops += team_sum(s->team, f->frontal.flops);
    return bytes < room ? SOLVER_OK : SOLVER_TOO_LARGE;
}

/* It only plans while there are no blocks. */
static solver_status factor_by_fronts(element_factors *f, double room)
{
    team *ranks = f->system->space->team;
    piece_list list = {NULL};
    solver_status status = list_pieces(f, &list);
    if (status == SOLVER_OK && (f->frontal.piece_count == 0 || f->frontal.kind != kind_of(f)))
        status = analyse(f, &list, room);
    if (status == SOLVER_OK && f->blocks.real)
        status = team_agree(ranks, frontal_factor(f->system->solver, &f->frontal, list.pieces));
    free(list.pieces);
    free(list.rows);
    free(list.turns);
    return status == SOLVER_OK && f->blocks.real && ranks ? joint_factor(f) : status;
}

solver_status skeleton_plan(element_factors *f, double room)
{
    return factor_by_fronts(f, room);
}

static solver_status factor_solid(element_factors *f, double room)
{
    const solver_status status = factor_by_fronts(f, room);
    if (status != SOLVER_SINGULAR || !f->definite)
        return status;
    f->definite = false;
    joint_free(f->joint);
    f->joint = NULL;
    return factor_by_fronts(f, room);
}

solver_status skeleton_factor(element_factors *f, double room)
{
    if (f->system->space->mesh->dimension == 3)
        return factor_solid(f, room);
    /* Fronts have no pivoting, so they need a caller that iterates. Those of systems and of complex
     * shifts do. */
    if (f->system->space->components > 1 || f->blocks.imaginary)
        return factor_by_fronts(f, room);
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
