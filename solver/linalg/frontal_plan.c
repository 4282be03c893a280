/* Which pieces each front merges, and which unknowns it has. */
#include <math.h>

#include "linalg/frontal_kinds.h"
#include "linalg/small.h"

/* A front of many rows also takes in pieces that would come later, if they widen it by no more than
 * this part. Otherwise each would cost a copy of the front, for a few pivots. */
#define WIDENING 0.05
enum { MANY_ROWS = 200 };

typedef struct {
    frontal_factors *factors;
    const dense_piece *pieces;
    const pivot_turn *turns;
    /* Lists of the pieces and fronts whose lowest pivot is each unknown; and last, of those with
     * none. */
    size_t *waiting, *next;
    uint32_t *holders; /* the count of those that have each unknown */
    bool *is_listed;
    uint32_t *found;
    double live, peak; /* entries of the matrices that wait for their parents */
} planner;

dense_piece frontal_piece(const frontal_factors *f, const dense_piece *pieces, size_t index)
{
    if (index < f->piece_count)
        return pieces[index];
    const front *own = &f->fronts.items[index - f->piece_count];
    const size_t rest = own->count - own->pivots;
    return (dense_piece){
        .count = rest, .stride = rest, .rows = f->rows.items + own->first_row + own->pivots};
}

static void enter(planner *p, size_t index)
{
    const dense_piece piece = frontal_piece(p->factors, p->pieces, index);
    size_t lowest = NO_INDEX;
    for (size_t i = 0; i < piece.count; i++) {
        const uint32_t row = piece.rows[i];
        if (row == NO_ROW)
            continue;
        p->holders[row]++;
        lowest = smaller(lowest, p->turns[row] == PIVOT_NEVER ? p->factors->size : row);
    }
    if (lowest == NO_INDEX)
        return;
    p->next[index] = p->waiting[lowest];
    p->waiting[lowest] = index;
}

static double matrix_entries(const frontal_factors *f, const front *own)
{
    const double side =
        (double)(f->kind == FRONTS_DEFINITE ? own->count - own->pivots : own->count);
    return side * side;
}

static solver_status take_child(planner *p, size_t child, front *out)
{
    const dense_piece piece = frontal_piece(p->factors, p->pieces, child);
    for (size_t i = 0; i < piece.count; i++) {
        const uint32_t row = piece.rows[i];
        if (row == NO_ROW)
            continue;
        if (!p->is_listed[row])
            p->found[out->count++] = row;
        p->is_listed[row] = true;
        p->holders[row]--;
    }
    PUSH(p->factors->children, child);
    out->child_count++;
    return SOLVER_OK;
}

static size_t new_rows(const planner *p, size_t child)
{
    const dense_piece piece = frontal_piece(p->factors, p->pieces, child);
    size_t count = 0;
    for (size_t i = 0; i < piece.count; i++)
        count += piece.rows[i] != NO_ROW && !p->is_listed[piece.rows[i]];
    return count;
}

static int compare_rows(const void *a, const void *b)
{
    const uint32_t *first = a, *second = b;
    return (*first > *second) - (*first < *second);
}

static solver_status gather(planner *p, size_t lowest, front *out)
{
    for (size_t child = p->waiting[lowest]; child != NO_INDEX; child = p->next[child])
        TRY(take_child(p, child, out));
    p->waiting[lowest] = NO_INDEX;
    const size_t widest = (size_t)((1 + WIDENING) * (double)out->count);
    for (size_t i = 0; widest >= MANY_ROWS && i < out->count; i++) {
        for (size_t *link = &p->waiting[p->found[i]]; *link != NO_INDEX;) {
            const size_t child = *link;
            if (out->count + new_rows(p, child) > widest) {
                link = &p->next[child];
                continue;
            }
            TRY(take_child(p, child, out));
            *link = p->next[child];
        }
    }
    qsort(p->found, out->count, sizeof *p->found, compare_rows);
    return SOLVER_OK;
}

static void count_work(planner *p, const front *own)
{
    frontal_factors *f = p->factors;
    const size_t rest = own->count - own->pivots;
    const double pivots = (double)own->pivots, others = (double)rest;
    if (f->kind == FRONTS_DEFINITE) {
        f->entry_count += own->pivots * own->count;
        f->flops += pivots * (pivots * pivots / 3 + others * (double)own->count);
    } else {
        f->entry_count += own->pivots * (own->count + rest) + 3 * (size_t)OVERREAD;
        f->flops += 2 * pivots * (pivots * (double)own->count + others * others);
    }
    f->widest = larger(f->widest, own->count);
    p->live += matrix_entries(f, own);
    p->peak = fmax(p->peak, p->live);
    for (size_t i = own->first_child; i < own->first_child + own->child_count; i++)
        if (f->children.items[i] >= f->piece_count)
            p->live -= matrix_entries(f, &f->fronts.items[f->children.items[i] - f->piece_count]);
}

static solver_status add_front(planner *p, size_t lowest)
{
    frontal_factors *f = p->factors;
    front own = {.first_row = f->rows.count,
                 .first_child = f->children.count,
                 .first_entry = f->entry_count};
    TRY(gather(p, lowest, &own));
    for (pivot_turn pass = PIVOT_EARLY; pass <= PIVOT_NEVER; pass++) {
        own.pivots = f->rows.count - own.first_row;
        for (size_t i = 0; i < own.count; i++) {
            const uint32_t row = p->found[i];
            p->is_listed[row] = false;
            if ((p->holders[row] > 0 ? PIVOT_NEVER : p->turns[row]) == pass)
                PUSH(f->rows, row);
        }
    }
    count_work(p, &own);
    PUSH(f->fronts, own);
    if (lowest < f->size)
        enter(p, f->piece_count + f->fronts.count - 1);
    else
        f->remainder = frontal_piece(f, p->pieces, f->piece_count + f->fronts.count - 1);
    return SOLVER_OK;
}

static int compare_turns(const void *a, const void *b, void *context)
{
    const uint32_t *first = a, *second = b, *turns = context;
    return compare_rows(&turns[*first], &turns[*second]);
}

/* Puts the rows that each front hands on in the order in which they are eliminated. */
static void sort_rows(const planner *p)
{
    const frontal_factors *f = p->factors;
    uint32_t *turns = p->found, turn = 0;
    for (const front *own = f->fronts.items; own < f->fronts.items + f->fronts.count; own++)
        for (size_t i = 0; i < (own->pivots > 0 ? own->pivots : own->count); i++)
            turns[f->rows.items[own->first_row + i]] = turn++;
    for (const front *own = f->fronts.items; own < f->fronts.items + f->fronts.count; own++)
        qsort_r(f->rows.items + own->first_row + own->pivots, own->count - own->pivots,
                sizeof *turns, compare_turns, turns);
}

/* An unknown that no piece has leaves the matrix singular. */
static solver_status plan(planner *p)
{
    frontal_factors *f = p->factors;
    for (size_t row = 0; row <= f->size; row++)
        p->waiting[row] = NO_INDEX;
    for (size_t i = 0; i < f->piece_count; i++) {
        enter(p, i);
        f->longest = larger(f->longest, p->pieces[i].count);
    }
    for (size_t row = 0; row < f->size; row++)
        if (p->holders[row] == 0)
            return SOLVER_SINGULAR;
    for (size_t row = 0; row <= f->size; row++)
        if (p->waiting[row] != NO_INDEX)
            TRY(add_front(p, row));
    f->longest = larger(f->longest, f->widest);
    if (f->kind == FRONTS_DEFINITE && f->fronts.count > 0)
        sort_rows(p);
    return SOLVER_OK;
}

solver_status frontal_analyse(frontal_factors *f, front_kind kind, size_t size, size_t count,
                              const dense_piece *pieces, const pivot_turn *turns)
{
    *f = (frontal_factors){.kind = kind, .size = size, .piece_count = count};
    planner p = {.factors = f, .pieces = pieces, .turns = turns};
    const bool allocated = ALLOCATE(p.waiting, size + 1) && ALLOCATE(p.next, count + size) &&
                           ALLOCATE(p.holders, size) && ALLOCATE(p.is_listed, size) &&
                           ALLOCATE(p.found, size);
    const solver_status status = allocated ? plan(&p) : SOLVER_NO_MEMORY;
    f->bytes =
        (kind == FRONTS_COMPLEX ? 2.0 : 1.0) * sizeof(double) * ((double)f->entry_count + p.peak);
    f->flops *= kind == FRONTS_COMPLEX ? 4 : 1;
    free(p.waiting);
    free(p.next);
    free(p.holders);
    free(p.is_listed);
    free(p.found);
    return status;
}
