#include "space/cut/halo.h"

#include "base/breaks.h"

static solver_status list_marks(halo *h, const uint64_t *marks)
{
    const size_t words = h->share->whole.point_count / 64 + 1;
    size_t count = 0;
    for (size_t i = 0; i < words; i++)
        count += (size_t)__builtin_popcountll(marks[i]);
    if (!ALLOCATE(h->numbers, 2 * count))
        return SOLVER_NO_MEMORY;
    h->values = h->numbers + count;
    for (size_t i = 0; i < words; i++)
        for (uint64_t rest = marks[i]; rest; rest &= rest - 1)
            h->numbers[h->count++] = (double)(64 * i + (size_t)__builtin_ctzll(rest));
    return SOLVER_OK;
}

/* Tells each rank how many points this one wants of it. `counts` has room for two of each rank. */
static solver_status trade_counts(halo *h, double *counts)
{
    team *t = h->share->team;
    size_t *singles = h->given_starts + t->size + 1;
    for (size_t rank = 0, i = 0; rank < t->size; rank++) {
        while (i < h->count && h->numbers[i] < (double)h->share->firsts[rank + 1])
            i++;
        h->wanted_starts[rank + 1] = i;
        counts[rank] = (double)(i - h->wanted_starts[rank]);
        singles[rank + 1] = rank + 1;
    }
    if (!t->exchange(t, counts, singles, counts + t->size, singles))
        return SOLVER_STOPPED;
    for (size_t rank = 0; rank < t->size; rank++)
        h->given_starts[rank + 1] = h->given_starts[rank] + (size_t)counts[t->size + rank];
    return SOLVER_OK;
}

solver_status halo_init(halo *h, const grid_share *share, const uint64_t *marks)
{
    team *t = share->team;
    double *counts = NULL;
    *h = (halo){share};
    TRY(list_marks(h, marks));
    if (!ALLOCATE(h->wanted_starts, 3 * (t->size + 1)) || !ALLOCATE(counts, 2 * t->size))
        return SOLVER_NO_MEMORY;
    h->given_starts = h->wanted_starts + t->size + 1;
    const solver_status status = trade_counts(h, counts);
    free(counts);
    TRY(status);
    if (!ALLOCATE(h->given, 2 * h->given_starts[t->size]))
        return SOLVER_NO_MEMORY;
    h->packed = h->given + h->given_starts[t->size];
    return t->exchange(t, h->numbers, h->wanted_starts, h->given, h->given_starts) ? SOLVER_OK
                                                                                   : SOLVER_STOPPED;
}

void halo_free(halo *h)
{
    free(h->numbers);
    free(h->wanted_starts);
    free(h->given);
}

size_t halo_place(const halo *h, size_t point)
{
    return interval_holding(h->count, h->numbers, (double)point);
}

solver_status halo_fetch(const halo *h, const double *slab)
{
    team *t = h->share->team;
    for (size_t i = 0; i < h->given_starts[t->size]; i++)
        h->packed[i] = slab[(size_t)h->given[i] - h->share->firsts[t->rank]];
    return t->exchange(t, h->packed, h->given_starts, h->values, h->wanted_starts) ? SOLVER_OK
                                                                                   : SOLVER_STOPPED;
}

void halo_return(const halo *h, double *slab)
{
    const size_t rank = h->share->team->rank;
    for (size_t i = h->wanted_starts[rank]; i < h->wanted_starts[rank + 1]; i++)
        slab[(size_t)h->numbers[i] - h->share->firsts[rank]] = h->values[i];
}
