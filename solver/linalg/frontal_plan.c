/* Which pieces each front merges, and which unknowns it has. */
#include "linalg/frontal.h"
#include "linalg/small.h"

typedef struct {
    frontal_factors *factors;
    const dense_piece *pieces;
    const bool *is_late;
    size_t *waiting, *next; /* lists of the pieces and fronts whose lowest unknown is each one */
    uint32_t *holders;      /* the count of those that have each unknown */
    bool *is_listed;
    uint32_t *found;
} planner;

static dense_piece piece_of(const planner *p, size_t index)
{
    const frontal_factors *f = p->factors;
    if (index < f->piece_count)
        return p->pieces[index];
    const front *own = &f->fronts.items[index - f->piece_count];
    return (dense_piece){.count = own->count - own->pivots,
                         .rows = f->rows.items + own->first_row + own->pivots};
}

static void enter(planner *p, size_t index)
{
    const dense_piece piece = piece_of(p, index);
    uint32_t lowest = NO_ROW;
    for (size_t i = 0; i < piece.count; i++) {
        if (piece.rows[i] == NO_ROW)
            continue;
        p->holders[piece.rows[i]]++;
        lowest = piece.rows[i] < lowest ? piece.rows[i] : lowest;
    }
    if (lowest == NO_ROW)
        return;
    p->next[index] = p->waiting[lowest];
    p->waiting[lowest] = index;
}

static int compare_rows(const void *a, const void *b)
{
    const uint32_t *first = a, *second = b;
    return (*first > *second) - (*first < *second);
}

static solver_status gather(planner *p, size_t lowest, front *out)
{
    frontal_factors *f = p->factors;
    for (size_t child = p->waiting[lowest]; child != NO_INDEX; child = p->next[child]) {
        const dense_piece piece = piece_of(p, child);
        for (size_t i = 0; i < piece.count; i++) {
            const uint32_t row = piece.rows[i];
            if (row == NO_ROW)
                continue;
            if (!p->is_listed[row])
                p->found[out->count++] = row;
            p->is_listed[row] = true;
            p->holders[row]--;
        }
        PUSH(f->children, child);
        out->child_count++;
    }
    qsort(p->found, out->count, sizeof *p->found, compare_rows);
    return SOLVER_OK;
}

typedef enum { EARLY_PIVOT, LATE_PIVOT, NO_PIVOT } turn;

static turn turn_of(const planner *p, uint32_t row)
{
    if (p->holders[row] > 0)
        return NO_PIVOT;
    return p->is_late[row] ? LATE_PIVOT : EARLY_PIVOT;
}

static solver_status add_front(planner *p, size_t lowest)
{
    frontal_factors *f = p->factors;
    front own = {.first_row = f->rows.count,
                 .first_child = f->children.count,
                 .first_entry = f->entry_count};
    TRY(gather(p, lowest, &own));
    for (turn pass = EARLY_PIVOT; pass <= NO_PIVOT; pass++) {
        own.pivots = f->rows.count - own.first_row;
        for (size_t i = 0; i < own.count; i++) {
            p->is_listed[p->found[i]] = false;
            if (turn_of(p, p->found[i]) == pass)
                PUSH(f->rows, p->found[i]);
        }
    }
    const size_t rest = own.count - own.pivots;
    f->entry_count += own.pivots * (own.count + rest) + 3 * (size_t)OVERREAD;
    f->flops += 2 * (double)own.pivots * (double)(own.pivots * own.count + rest * rest);
    f->widest = larger(f->widest, own.count);
    PUSH(f->fronts, own);
    enter(p, f->piece_count + f->fronts.count - 1);
    return SOLVER_OK;
}

/* An unknown that no piece has leaves the matrix singular. */
static solver_status plan(planner *p)
{
    frontal_factors *f = p->factors;
    for (size_t row = 0; row < f->size; row++)
        p->waiting[row] = NO_INDEX;
    for (size_t i = 0; i < f->piece_count; i++)
        enter(p, i);
    for (size_t row = 0; row < f->size; row++)
        if (p->holders[row] == 0)
            return SOLVER_SINGULAR;
    for (size_t row = 0; row < f->size; row++)
        if (p->waiting[row] != NO_INDEX)
            TRY(add_front(p, row));
    return SOLVER_OK;
}

solver_status frontal_analyse(frontal_factors *f, size_t size, size_t count,
                              const dense_piece *pieces, const bool *is_late)
{
    const double waiting_fronts = 3; /* of the widest, about, at one time */
    *f = (frontal_factors){
        .size = size, .piece_count = count, .is_complex = count > 0 && pieces->entries.imaginary};
    planner p = {.factors = f, .pieces = pieces, .is_late = is_late};
    const bool allocated = ALLOCATE(p.waiting, size) && ALLOCATE(p.next, count + size) &&
                           ALLOCATE(p.holders, size) && ALLOCATE(p.is_listed, size) &&
                           ALLOCATE(p.found, size);
    const solver_status status = allocated ? plan(&p) : SOLVER_NO_MEMORY;
    f->bytes = (f->is_complex ? 2.0 : 1.0) * sizeof(double) *
               ((double)f->entry_count + waiting_fronts * (double)(f->widest * f->widest));
    f->flops *= f->is_complex ? 4 : 1;
    free(p.waiting);
    free(p.next);
    free(p.holders);
    free(p.is_listed);
    free(p.found);
    return status;
}

void frontal_free(frontal_factors *f)
{
    free(f->fronts.items);
    free(f->rows.items);
    free(f->children.items);
    free(f->entries.real);
    free(f->work);
    *f = (frontal_factors){.size = 0};
}
