/* Band matrices side by side, one in each lane of a vector, with a common profile. I - shift A is
 * factored without pivoting, which is safe as A is dissipative. */
#ifndef SOLVER_GRAM_BAND_H
#define SOLVER_GRAM_BAND_H

#include <stdint.h>

#include "space/cut/closure.h"

enum { LANES = 8 };

/* Loops over its lanes compile better than a vector type does where the unit is narrower. */
typedef struct {
    double lane[LANES];
} lanes;

typedef struct {
    uint32_t diagonal;     /* its place among the batch's entries */
    uint16_t below, above; /* the entries on either side of it */
} band_row;

/* Rows from `plain_first` up to `plain_end` are q D^2 + p D + c by central differences. Only the
 * others' entries are stored. */
typedef struct {
    size_t rows, plain_first, plain_end;
    band_row *profile;
    lanes *entries;
    lanes *coefficients; /* q, p and c for each plain row, or once for all */
    bool uniform;
} band_batch;

static inline size_t band_size(const band_batch *b)
{
    return b->profile[b->rows - 1].diagonal + 1;
}

/* Where the stored entries of a row that is not plain have their diagonal. */
static inline lanes *band_entries(const band_batch *b, size_t i)
{
    const size_t skipped = i < b->plain_end ? 0 : GRAM_TAPS * (b->plain_end - b->plain_first);
    return b->entries + b->profile[i].diagonal - skipped;
}

/* Fills band_size entries. False if a pivot is zero or not finite. */
bool band_factor(const band_batch *b, double shift, lanes *factors);
void band_solve(const band_batch *b, const lanes *factors, lanes *x);

/* What to fetch from memory during the work: arrays at the points of another batch. */
typedef struct {
    const uint32_t *points;
    size_t rows;
    const double *arrays[2];
} band_lookahead;

/* Both at once, with `work` in place of the factors. */
bool band_solve_afresh(const band_batch *b, double shift, const band_lookahead *next, lanes *work,
                       lanes *x);

#endif
