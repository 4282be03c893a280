/* The fronts of any matrix. With its pivots first, one is [A B; C D], and it keeps inverse(A), then
 * inverse(A) B, then -C. An unknown is a row here, and an equation a column, so vectors multiply
 * from the left. */
#include "linalg/frontal_kinds.h"

#include <string.h>

#include "base/vector.h"
#include "linalg/large.h"
#include "linalg/small.h"

enum {
    STRIP = 192,      /* columns of a right factor that stay in the cache */
    MANY_PIVOTS = 160 /* with more, BLAS is the faster */
};

typedef struct {
    split_array inverse, solved, coupling; /* inverse(A), inverse(A) B, and -C */
} front_parts;

static front_parts parts_of(const frontal_factors *f, const front *own)
{
    front_parts parts = {.inverse = split_from(f->entries, own->first_entry)};
    parts.solved = split_from(parts.inverse, own->pivots * own->pivots + OVERREAD);
    parts.coupling = split_from(parts.solved, own->pivots * (own->count - own->pivots) + OVERREAD);
    return parts;
}

typedef struct {
    frontal_factors *factors;
    const dense_piece *pieces;
    double **matrices; /* of each front, until its parent has taken it */
    uint32_t *places;  /* of each unknown in the present front */
    uint32_t *own_places, *own_items;
} merger;

static split_array matrix_of(const merger *m, size_t index)
{
    const size_t count = m->factors->fronts.items[index].count;
    double *real = m->matrices[index];
    return (split_array){real, m->factors->kind == FRONTS_COMPLEX ? real + count * count + OVERREAD
                                                                  : NULL};
}

static void add_part(const merger *m, size_t count, const double *entries, size_t stride,
                     size_t width, double *sum)
{
    for (size_t i = 0; i < count; i++) {
        const double *restrict from = entries + m->own_items[i] * stride;
        double *restrict to = sum + m->own_places[i] * width;
        for (size_t j = 0; j < count; j++)
            to[m->own_places[j]] += from[m->own_items[j]];
    }
}

static void add_child(merger *m, size_t child, size_t width, split_array sum)
{
    const frontal_factors *f = m->factors;
    dense_piece piece = frontal_piece(f, m->pieces, child);
    if (child >= f->piece_count) {
        const front *own = &f->fronts.items[child - f->piece_count];
        piece.stride = own->count;
        piece.entries =
            split_from(matrix_of(m, child - f->piece_count), own->pivots * (own->count + 1));
    }
    INVARIANT(piece.entries.real);
    size_t count = 0;
    for (size_t i = 0; i < piece.count; i++) {
        if (piece.rows[i] == NO_ROW)
            continue;
        m->own_items[count] = (uint32_t)i;
        m->own_places[count++] = m->places[piece.rows[i]];
    }
    add_part(m, count, piece.entries.real, piece.stride, width, sum.real);
    if (sum.imaginary && piece.entries.imaginary)
        add_part(m, count, piece.entries.imaginary, piece.stride, width, sum.imaginary);
    if (child >= f->piece_count) {
        free(m->matrices[child - f->piece_count]);
        m->matrices[child - f->piece_count] = NULL;
    }
}

/* Into adjacent rows, which are followed by zeros. */
static void copy_block(size_t rows, size_t columns, double factor, split_array from, size_t stride,
                       split_array to)
{
    const double *const sources[] = {from.real, from.imaginary};
    double *const targets[] = {to.real, to.imaginary};
    for (size_t part = 0; part < 2 && sources[part] && targets[part]; part++) {
        for (size_t i = 0; i < rows; i++)
            for (size_t j = 0; j < columns; j++)
                targets[part][i * columns + j] = factor * sources[part][i * stride + j];
        vector_clear(OVERREAD, targets[part] + rows * columns);
    }
}

static solver_status multiply(const solver_context *solver, product_shape shape, split_array left,
                              split_array right, split_array result)
{
    if (shape.inner > MANY_PIVOTS)
        return large_multiply(solver, &shape, left, shape.inner, right, result);
    for (size_t first = 0, columns = shape.columns; first < columns; first += STRIP) {
        shape.columns = smaller(STRIP, columns - first);
        small_multiply_split(&shape, left, shape.inner, split_from(right, first),
                             split_from(result, first));
    }
    return SOLVER_OK;
}

static solver_status eliminate(const solver_context *solver, const frontal_factors *f,
                               const front *own, split_array matrix)
{
    const size_t pivots = own->pivots, rest = own->count - pivots;
    const front_parts parts = parts_of(f, own);
    copy_block(pivots, pivots, 1, matrix, own->count, parts.inverse);
    copy_block(rest, pivots, -1, split_from(matrix, pivots * own->count), own->count,
               parts.coupling);
    if (pivots > MANY_PIVOTS)
        TRY(large_invert(solver, pivots, parts.inverse));
    else if (f->kind == FRONTS_COMPLEX)
        small_eliminate_complex(pivots, pivots, parts.inverse, f->work);
    else
        (void)small_eliminate(pivots, pivots, parts.inverse.real, f->work);
    if (!isfinite(vector_largest(pivots * pivots, parts.inverse.real)))
        return SOLVER_SINGULAR;
    product_shape shape = {.rows = pivots,
                           .inner = pivots,
                           .columns = rest,
                           .right_stride = own->count,
                           .result_stride = rest};
    TRY(multiply(solver, shape, parts.inverse, split_from(matrix, pivots), parts.solved));
    copy_block(0, 0, 0, matrix, 0, split_from(parts.solved, pivots * rest));
    shape = (product_shape){.rows = rest,
                            .inner = pivots,
                            .columns = rest,
                            .right_stride = rest,
                            .result_stride = own->count,
                            .adds = true};
    return multiply(solver, shape, parts.coupling, parts.solved,
                    split_from(matrix, pivots * (own->count + 1)));
}

static solver_status merge_all(const solver_context *solver, merger *m)
{
    const frontal_factors *f = m->factors;
    for (size_t index = 0; index < f->fronts.count; index++) {
        const front *own = &f->fronts.items[index];
        if (!ALLOCATE(m->matrices[index], (own->count * own->count + OVERREAD)
                                              << (f->kind == FRONTS_COMPLEX)))
            return SOLVER_NO_MEMORY;
        for (size_t i = 0; i < own->count; i++)
            m->places[f->rows.items[own->first_row + i]] = (uint32_t)i;
        for (size_t i = 0; i < own->child_count; i++)
            add_child(m, f->children.items[own->first_child + i], own->count, matrix_of(m, index));
        if (own->pivots > 0)
            TRY(eliminate(solver, f, own, matrix_of(m, index)));
        if (own->count > STRIP)
            TRY(report_progress(solver, 0));
    }
    return SOLVER_OK;
}

solver_status lu_factor(const solver_context *solver, frontal_factors *f, const dense_piece *pieces,
                        double **matrices)
{
    merger m = {.factors = f, .pieces = pieces, .matrices = matrices};
    const bool allocated = ALLOCATE(m.places, f->size) && ALLOCATE(m.own_places, f->longest) &&
                           ALLOCATE(m.own_items, f->longest);
    const solver_status status = allocated ? merge_all(solver, &m) : SOLVER_NO_MEMORY;
    free(m.places);
    free(m.own_places);
    free(m.own_items);
    return status;
}

/* Copies some of a front's unknowns, for each column, to rows as long as the front. */
static void take(const frontal_factors *f, const front *own, size_t first, size_t end,
                 size_t columns, const double *x, double *rows)
{
    const uint32_t *unknowns = f->rows.items + own->first_row;
    for (size_t j = 0; j < columns; j++)
        for (size_t i = first; i < end; i++)
            rows[j * own->count + i] = x[j * f->size + unknowns[i]];
}

static void forward(const frontal_factors *f, const front *own, size_t columns, double *x)
{
    double *rows = f->work, *image = rows + columns * f->widest;
    const size_t rest = own->count - own->pivots;
    const uint32_t *others = f->rows.items + own->first_row + own->pivots;
    const product_shape shape = {.rows = columns,
                                 .inner = own->pivots,
                                 .columns = rest,
                                 .right_stride = rest,
                                 .result_stride = rest};
    take(f, own, 0, own->pivots, columns, x, rows);
    small_multiply_vectors(shape, rows, own->count, parts_of(f, own).solved, image);
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < rest; i++)
            x[j * f->size + others[i]] -= image[j * rest + i];
}

static void backward(const frontal_factors *f, const front *own, size_t columns, double *x)
{
    double *rows = f->work, *image = rows + columns * f->widest;
    const front_parts parts = parts_of(f, own);
    product_shape shape = {.rows = columns,
                           .inner = own->count - own->pivots,
                           .columns = own->pivots,
                           .right_stride = own->pivots,
                           .result_stride = own->count,
                           .adds = true};
    take(f, own, 0, own->count, columns, x, rows);
    small_multiply_vectors(shape, rows + own->pivots, own->count, parts.coupling, rows);
    shape.inner = own->pivots;
    shape.adds = false;
    small_multiply_vectors(shape, rows, own->count, parts.inverse, image);
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < own->pivots; i++)
            x[j * f->size + f->rows.items[own->first_row + i]] = image[j * own->count + i];
}

void lu_pass(const frontal_factors *f, const front *own, bool is_forward, size_t columns, double *x)
{
    if (is_forward)
        forward(f, own, columns, x);
    else
        backward(f, own, columns, x);
}
