#include "linalg/wide_band.h"

#include <limits.h>
#include <math.h>

#include "base/vector.h"
#include "linalg/blas.h"

solver_status wide_band_init(wide_band *band, size_t rows, size_t columns, size_t left,
                             size_t right)
{
    *band = (wide_band){rows, columns, smaller(left, rows - 1), smaller(right, columns - 1)};
    const size_t size = rows * wide_band_stride(band);
    return size < INT_MAX && ALLOCATE(band->entries, size) && ALLOCATE(band->scales, rows) &&
                   ALLOCATE(band->pivots, rows)
               ? SOLVER_OK
               : SOLVER_NO_MEMORY;
}

void wide_band_free(wide_band *band)
{
    free(band->entries);
    free(band->scales);
    free(band->pivots);
    *band = (wide_band){0};
}

solver_status wide_band_factor(const wide_band *band)
{
    const size_t stride = wide_band_stride(band);
    for (size_t i = 0; i < band->rows; i++) {
        double *row = band->entries + i * stride;
        const double largest = vector_largest(stride, row);
        if (!isnormal(largest))
            return SOLVER_SINGULAR;
        band->scales[i] = ldexp(1, -ilogb(largest));
        vector_combine(1, stride, band->scales[i], row, 0, row);
    }
    return lapack_solve_status(LAPACKE_dgbtrf_work(LAPACK_COL_MAJOR, (lapack_int)band->columns,
                                                   (lapack_int)band->rows, (lapack_int)band->right,
                                                   (lapack_int)band->left, band->entries,
                                                   (lapack_int)stride, band->pivots));
}

/* LAPACK's own solve takes only square systems, so the multipliers are undone here. */
solver_status wide_band_solve(const wide_band *band, double *x)
{
    for (size_t i = 0; i < band->rows; i++)
        x[i] *= band->scales[i];
    TRY(lapack_solve_status(
        LAPACKE_dtbtrs_work(LAPACK_COL_MAJOR, 'U', 'T', 'N', (lapack_int)band->rows,
                            (lapack_int)(band->left + band->right), 1, band->entries,
                            (lapack_int)wide_band_stride(band), x, (lapack_int)band->rows)));
    for (size_t i = band->rows; i-- > 0;) {
        const double *multipliers = wide_band_entry(band, i, i);
        double value = x[i];
        for (size_t k = smaller(band->right, band->columns - 1 - i); k > 0; k--)
            value -= multipliers[k] * x[i + k];
        x[i] = x[band->pivots[i] - 1];
        x[band->pivots[i] - 1] = value;
    }
    return SOLVER_OK;
}
