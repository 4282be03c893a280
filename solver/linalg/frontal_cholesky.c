/* The fronts of a definite matrix, at half the work and the memory. A front keeps the columns of
 * the Cholesky factor for its pivots, and hands on the lower triangle of what is left. */
#include <cblas.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/frontal_kinds.h"
#include "linalg/large.h"

typedef struct {
    uint32_t place, item; /* in the front, and in the child */
} position;

typedef struct {
    frontal_factors *factors;
    const dense_piece *pieces;
    double **updates; /* of each front, until its parent has taken it */
    uint32_t *places; /* of each unknown in the present front */
    position *positions;
} merger;

static int by_place(const void *a, const void *b)
{
    const position *first = a, *second = b;
    return (first->place > second->place) - (first->place < second->place);
}

/* Adds a child's columns that are the front's pivots, or else the others. A front's rows are in the
 * order of elimination, so its lower triangle goes to the parent's. */
static void add_child(const merger *m, const front *own, size_t child, bool to_pivots, double *sum)
{
    const frontal_factors *f = m->factors;
    dense_piece piece = frontal_piece(f, m->pieces, child);
    if (child >= f->piece_count)
        piece.entries.real = m->updates[child - f->piece_count];
    position *at = m->positions;
    size_t count = 0;
    for (size_t i = 0; i < piece.count; i++)
        if (piece.rows[i] != NO_ROW)
            at[count++] = (position){m->places[piece.rows[i]], (uint32_t)i};
    if (child < f->piece_count)
        qsort(at, count, sizeof *at, by_place);
    const size_t skipped = to_pivots ? 0 : own->pivots, stride = own->count - skipped;
    for (size_t j = 0; j < count; j++) {
        if ((at[j].place < own->pivots) != to_pivots)
            continue;
        const double *restrict from = piece.entries.real + at[j].item * piece.stride;
        double *restrict to = sum + (at[j].place - skipped) * stride;
        for (size_t i = j; i < count; i++)
            to[at[i].place - skipped] += from[at[i].item];
    }
}

static solver_status eliminate(const solver_context *solver, const merger *m, size_t index)
{
    const frontal_factors *f = m->factors;
    const front *own = &f->fronts.items[index];
    const size_t rest = own->count - own->pivots, *children = f->children.items + own->first_child;
    double *panel = f->entries.real + own->first_entry,
           *update = m->updates[index] = vector_reserve(rest * rest);
    if (!update)
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < own->count; i++)
        m->places[f->rows.items[own->first_row + i]] = (uint32_t)i;
    vector_clear(own->count * own->pivots, panel);
    for (size_t i = 0; i < own->child_count; i++)
        add_child(m, own, children[i], true, panel);
    TRY(large_cholesky(solver, own->count, own->pivots, panel));
    if (own->pivots > 0)
        TRY(large_negative_square(solver, rest, own->pivots, panel + own->pivots, own->count,
                                  update));
    else
        vector_clear(rest * rest, update);
    for (size_t i = 0; i < own->child_count; i++) {
        add_child(m, own, children[i], false, update);
        if (children[i] < f->piece_count)
            continue;
        free(m->updates[children[i] - f->piece_count]);
        m->updates[children[i] - f->piece_count] = NULL;
    }
    return report_progress(solver, 0);
}

solver_status cholesky_factor(const solver_context *solver, frontal_factors *f,
                              const dense_piece *pieces, double **matrices)
{
    merger m = {.factors = f, .pieces = pieces, .updates = matrices};
    solver_status status = ALLOCATE(m.places, f->size) && ALLOCATE(m.positions, f->longest)
                               ? SOLVER_OK
                               : SOLVER_NO_MEMORY;
    for (size_t index = 0; status == SOLVER_OK && index < f->fronts.count; index++)
        status = eliminate(solver, &m, index);
    free(m.places);
    free(m.positions);
    return status;
}

/* BLAS would copy the factor to multiply a few vectors, so each is taken alone, a strip of the
 * factor at a time, while that is in the cache. */
enum { STRIP = 32 };

static void forward_strip(const front *own, const double *panel, size_t first, double *x)
{
    const size_t width = smaller(STRIP, own->pivots - first), below = own->count - first - width;
    const double *corner = panel + first * (own->count + 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)width, corner,
                (int)own->count, x + first, 1);
    cblas_dgemv(CblasColMajor, CblasNoTrans, (int)below, (int)width, -1, corner + width,
                (int)own->count, x + first, 1, 1, x + first + width, 1);
}

static void backward_strip(const front *own, const double *panel, size_t first, double *x)
{
    const size_t width = smaller(STRIP, own->pivots - first), below = own->count - first - width;
    const double *corner = panel + first * (own->count + 1);
    cblas_dgemv(CblasColMajor, CblasTrans, (int)below, (int)width, -1, corner + width,
                (int)own->count, x + first + width, 1, 1, x + first, 1);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, (int)width, corner,
                (int)own->count, x + first, 1);
}

void cholesky_pass(const frontal_factors *f, const front *own, bool is_forward, size_t columns,
                   double *x)
{
    const uint32_t *unknowns = f->rows.items + own->first_row;
    const double *panel = f->entries.real + own->first_entry;
    const size_t strips = (own->pivots + STRIP - 1) / STRIP;
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < own->count; i++)
            f->work[j * own->count + i] = x[j * f->size + unknowns[i]];
    for (size_t strip = 0; strip < strips; strip++) {
        for (size_t j = 0; j < columns; j++) {
            if (is_forward)
                forward_strip(own, panel, strip * STRIP, f->work + j * own->count);
            else
                backward_strip(own, panel, (strips - 1 - strip) * STRIP, f->work + j * own->count);
        }
    }
    for (size_t j = 0; j < columns; j++)
        for (size_t i = 0; i < (is_forward ? own->count : own->pivots); i++)
            x[j * f->size + unknowns[i]] = f->work[j * own->count + i];
}
