/* A periodic nine-point matrix, factored without pivoting.
 *
 * Numbering the ring 0, n-1, 1, n-2, ... folds it flat, so that the matrix has no corners and a
 * half-bandwidth of 8. */
#ifndef SOLVER_RING_BAND_H
#define SOLVER_RING_BAND_H

#include "base/base.h"

typedef struct {
    size_t size;
    double *lower, *upper; /* 8 entries a row each; `upper` is divided by the pivot */
    double *diagonal;      /* after factoring, the reciprocals of the pivots */
} ring_band;

solver_status ring_band_init(ring_band *band, size_t size);
void ring_band_free(ring_band *band);

/* Adds to a row the weights of the points at offsets -4..4 from it. */
void ring_band_add_row(const ring_band *band, size_t row, const double weights[9]);
solver_status ring_band_factor(const ring_band *band);

/* `b` and `x` may be the same. `work` holds `size` doubles. */
void ring_band_solve(const ring_band *band, const double *b, double *x, double *work);

#endif
