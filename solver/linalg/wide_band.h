/* A banded system with more unknowns than equations.
 *
 * Its transpose is factored with pivoting, so the pivots choose which unknowns are free. Fixing the
 * first few instead can leave a singular system where the whole has full rank. */
#ifndef SOLVER_WIDE_BAND_H
#define SOLVER_WIDE_BAND_H

#include <lapacke.h>

#include "base/base.h"

typedef struct {
    size_t rows, columns;
    size_t left, right; /* row i spans columns i - left to i + right */
    double *entries, *scales;
    lapack_int *pivots;
} wide_band;

/* The entries start as zeros. Free the band whatever the status. */
solver_status wide_band_init(wide_band *band, size_t rows, size_t columns, size_t left,
                             size_t right);
void wide_band_free(wide_band *band);

static inline size_t wide_band_stride(const wide_band *band)
{
    return band->left + 2 * band->right + 1;
}

static inline double *wide_band_entry(const wide_band *band, size_t row, size_t column)
{
    return &band->entries[row * wide_band_stride(band) + band->left + band->right + column - row];
}

solver_status wide_band_factor(const wide_band *band);

/* On entry `x` holds the right side and then the values of the free unknowns. */
solver_status wide_band_solve(const wide_band *band, double *x);

#endif
