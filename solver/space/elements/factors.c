#include "space/elements/factors.h"

#include <stdatomic.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/small.h"

enum { MOST_UNKNOWNS = MAX_SHAPES * MAX_COMPONENTS };

/* Lists a cell's unknowns by their places in its own vectors. Returns their count. */
static size_t list_unknowns(const element_space *s, const cell *c, uint16_t *places, size_t *inner)
{
    const size_t shapes = c->reference->count;
    size_t count = 0;
    for (int outer = 0; outer < 2; outer++) {
        *inner = count;
        for (size_t i = 0; i < shapes; i++) {
            const shape_link link = s->links[c->first + i];
            for (size_t k = 0;
                 link.sign != 0 && (link.function < s->skeleton) == outer && k < s->components; k++)
                places[count++] = (uint16_t)(k * shapes + i);
        }
    }
    return count;
}

static solver_status lay_out(element_factors *f)
{
    const element_space *s = f->system->space;
    const size_t skeleton = s->skeleton * s->components;
    if (!ALLOCATE(f->cells, s->cell_count) ||
        !ALLOCATE(f->unknowns, s->link_count * s->components) || !ALLOCATE(f->rows, skeleton))
        return SOLVER_NO_MEMORY;
    size_t unknowns = 0, entries = 0;
    for (size_t index = 0; index < s->cell_count; index++) {
        const cell *c = &s->cells[index];
        condensed_cell *own = &f->cells[index];
        uint16_t places[MOST_UNKNOWNS];
        *own = (condensed_cell){.first_unknown = unknowns, .first_entry = entries};
        own->count = list_unknowns(s, c, places, &own->inner);
        for (size_t i = 0; i < own->count; i++, unknowns++) {
            const size_t component = s->components == 1 ? 0 : places[i] / c->reference->count;
            f->unknowns[unknowns] =
                (uint32_t)(s->links[c->first + places[i] - component * c->reference->count]
                                   .function *
                               s->components +
                           component);
            own->touches_dirichlet |= f->system->dirichlet[f->unknowns[unknowns]];
        }
        entries += own->count * own->count + OVERREAD;
        f->flops += 2 * (double)(own->inner * own->count * own->count);
    }
    for (size_t i = 0; i < skeleton; i++)
        f->rows[i] = f->system->dirichlet[i] ? -1 : (long)f->row_count++;
    f->bytes = (double)(entries * sizeof(double));
    f->blocks = vector_reserve(entries);
    f->skeleton = vector_reserve(MAX_VECTOR_COLUMNS * f->row_count);
    return f->blocks && f->skeleton ? SOLVER_OK : SOLVER_NO_MEMORY;
}

typedef struct {
    element_factors *factors;
    atomic_bool indefinite;
} condensation;

static void add_reordered(size_t count, const uint16_t *places, const double *restrict signs,
                          double weight, size_t stride, const double *matrix, double *restrict sum)
{
    for (size_t i = 0; i < count; i++, sum += count) {
        const double *row = matrix + places[i] * stride, factor = weight * signs[i];
        for (size_t j = 0; j < count; j++)
            sum[j] += factor * signs[j] * row[places[j]];
    }
}

static solver_status condense_cell(void *context, size_t index, size_t thread)
{
    condensation *job = context;
    const element_factors *f = job->factors;
    const element_system *s = f->system;
    const cell *c = &s->space->cells[index];
    const size_t n = cell_size(s->space, c);
    uint16_t places[MOST_UNKNOWNS];
    size_t inner = 0;
    const size_t count = list_unknowns(s->space, c, places, &inner);
    double *block = f->blocks + f->cells[index].first_entry, *signs = s->scratch[thread].own;
    for (size_t i = 0; i < count; i++)
        signs[i] = s->space->links[c->first + places[i] % c->reference->count].sign;
    vector_clear(count * count, block);
    for (size_t k = 0; k < TIME_ORDERS; k++)
        if (f->weights[k] != 0 && s->uses_order[k])
            add_reordered(count, places, signs, f->weights[k], n,
                          s->matrices[k] + s->matrix_starts[index], block);
    vector_clear(OVERREAD, block + count * count);
    if (!small_eliminate(count, inner, block, s->scratch[thread].work))
        atomic_store(&job->indefinite, true);
    return SOLVER_OK;
}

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
            const double *entries = f->blocks + c->first_entry + index->items[k].place;
            for (size_t j = c->inner; j < c->count; j++) {
                const long column = f->rows[f->unknowns[c->first_unknown + j]];
                if (column < least)
                    continue;
                const long place = (index->ends[column] += index->latest[column] != row) - 1;
                index->latest[column] = row;
                if (a->values) {
                    a->rows[place] = row;
                    a->values[place] += entries[j * c->count];
                }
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

solver_status element_factors_init(element_factors *f, element_system *s,
                                   const double weights[TIME_ORDERS], double room)
{
    *f = (element_factors){.system = s};
    memcpy(f->weights, weights, sizeof f->weights);
    TRY(lay_out(f));
    condensation job = {.factors = f};
    TRY(for_each_cell(s->space, s->solver, f->flops, condense_cell, &job));
    f->definite = s->symmetric && !atomic_load(&job.indefinite);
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

void element_factors_free(element_factors *f)
{
    free(f->cells);
    free(f->unknowns);
    free(f->blocks);
    free(f->rows);
    free(f->skeleton);
    sparse_free(f->sparse);
    *f = (element_factors){0};
}

/* Solves inside a cell as if its skeleton were zero, and takes the effect from the skeleton's load,
 * with that of the Dirichlet values. */
static void reduce_cell(const element_factors *f, const condensed_cell *c, size_t columns,
                        double *x)
{
    const size_t size = space_size(f->system->space), n = c->count;
    const uint32_t *unknowns = f->unknowns + c->first_unknown;
    const double *block = f->blocks + c->first_entry;
    double *own = f->system->scratch->own, *image = own + columns * n;
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < n; i++)
            own[j * n + i] =
                i < c->inner || f->rows[unknowns[i]] < 0 ? x[j * size + unknowns[i]] : 0;
    product_shape sizes = {
        .rows = columns, .inner = c->inner, .columns = n, .right_stride = n, .result_stride = n};
    small_multiply(&sizes, (left_factor){own, n, 1}, block, image);
    if (c->touches_dirichlet) {
        sizes.inner = sizes.columns = n - c->inner;
        sizes.adds = true;
        small_multiply(&sizes, (left_factor){own + c->inner, n, 1}, block + c->inner * (n + 1),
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
    double *own = f->system->scratch->own;
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < outer; i++)
            own[j * outer + i] = x[j * size + unknowns[c->inner + i]];
    /* The inner unknowns are consecutive. */
    const product_shape sizes = {.rows = columns,
                                 .inner = outer,
                                 .columns = c->inner,
                                 .right_stride = n,
                                 .result_stride = size,
                                 .adds = true};
    small_multiply(&sizes, (left_factor){own, outer, 1}, f->blocks + c->first_entry + c->inner * n,
                   x + unknowns[0]);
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
                f->skeleton[j * f->row_count + (size_t)f->rows[i]] = x[j * size + i];
    TRY(sparse_solve(f->sparse, columns, f->skeleton));
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < skeleton; i++)
            if (f->rows[i] >= 0)
                x[j * size + i] = f->skeleton[j * f->row_count + (size_t)f->rows[i]];
    for (size_t i = 0; i < s->cell_count; i++)
        extend_into_cell(f, &f->cells[i], columns, x);
    return SOLVER_OK;
}

solver_status element_factors_solve(element_factors *f, size_t columns, const double *b, double *x)
{
    const size_t size = space_size(f->system->space);
    memmove(x, b, columns * size * sizeof *x);
    for (size_t first = 0; first < columns; first += MAX_VECTOR_COLUMNS)
        TRY(solve_columns(f, smaller(MAX_VECTOR_COLUMNS, columns - first), x + first * size));
    return SOLVER_OK;
}
