/* Copies of some points of a shared grid, from whichever slabs they are in. */
#ifndef SOLVER_HALO_H
#define SOLVER_HALO_H

#include "space/cut/share.h"

typedef struct {
    const grid_share *share;
    size_t count;
    double *numbers; /* of the points in the whole grid, rising */
    double *values;
    size_t *wanted_starts, *given_starts; /* by rank */
    double *given, *packed; /* the points that others want from this slab, and their values */
} halo;

/* Marks a point in a set that has a bit for each of the whole grid's, and starts as zeros. */
static inline void halo_mark(uint64_t *marks, size_t point)
{
    marks[point / 64] |= (uint64_t)1 << point % 64;
}

/* Free it whatever the status. */
solver_status halo_init(halo *h, const grid_share *share, const uint64_t *marks);
void halo_free(halo *h);

/* Where a marked point is among the values. */
size_t halo_place(const halo *h, size_t point);

solver_status halo_fetch(const halo *h, const double *slab);

/* Copies back those of the values that belong to this rank. */
void halo_return(const halo *h, double *slab);

#endif
