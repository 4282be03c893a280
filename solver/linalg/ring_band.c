#include "linalg/ring_band.h"

#include <math.h>

#include "base/vector.h"

enum { HALF = 8 };

solver_status ring_band_init(ring_band *band, size_t size)
{
    double *storage = vector_new((2 * HALF + 1) * size);
    if (!storage)
        return SOLVER_NO_MEMORY;
    *band = (ring_band){size, storage, storage + HALF * size, storage + 2 * (HALF * size)};
    return SOLVER_OK;
}

void ring_band_free(ring_band *band)
{
    free(band->lower);
    *band = (ring_band){0};
}

static size_t fold(size_t size, size_t point)
{
    return 2 * point < size ? 2 * point : 2 * (size - 1 - point) + 1;
}

static size_t unfold(size_t size, size_t row)
{
    return row % 2 ? size - 1 - row / 2 : row / 2;
}

/* Entry k of a row of `lower` or `upper` lies k + 1 places from the diagonal. */
static double *entry(const ring_band *band, size_t i, size_t j)
{
    if (i == j)
        return &band->diagonal[i];
    return j < i ? &band->lower[HALF * i + i - j - 1] : &band->upper[HALF * i + j - i - 1];
}

void ring_band_add_row(const ring_band *band, size_t row, const double weights[9])
{
    const size_t n = band->size;
    size_t point = (row + 4 * n - 4) % n;
    for (size_t k = 0; k < 9; k++) {
        *entry(band, fold(n, row), fold(n, point)) += weights[k];
        point = point + 1 < n ? point + 1 : 0;
    }
}

/* Fill between the two strands decays without end, and subnormal numbers are very slow. */
static double flush(double value)
{
    return fabs(value) < 1e-40 ? 0 : value;
}

solver_status ring_band_factor(const ring_band *band)
{
    for (size_t i = 0; i < band->size; i++) {
        double row[2 * HALF + 1], *lower = band->lower + HALF * i, *upper = band->upper + HALF * i;
        row[HALF] = band->diagonal[i];
        for (size_t k = 0; k < HALF; k++) {
            row[HALF - 1 - k] = lower[k];
            row[HALF + 1 + k] = upper[k];
        }
        for (size_t back = smaller(i, HALF); back > 0; back--)
            for (size_t k = 0; k < HALF; k++)
                row[HALF - back + 1 + k] -= row[HALF - back] * band->upper[HALF * (i - back) + k];
        if (!(fabs(row[HALF]) > 0))
            return SOLVER_SINGULAR;
        band->diagonal[i] = 1 / row[HALF];
        for (size_t k = 0; k < HALF; k++) {
            lower[k] = flush(row[HALF - 1 - k] * band->diagonal[i]);
            upper[k] = flush(row[HALF + 1 + k] * band->diagonal[i]);
        }
    }
    return SOLVER_OK;
}

/* One step of a substitution. `recent` holds the last results, newest first. The newest is used
 * last, so that successive rows overlap in the pipeline. */
static inline double substitute(double value, const double *row, double recent[HALF])
{
#pragma GCC unroll 8
    for (size_t k = HALF - 1; k > 0; k--) {
        value -= row[k] * recent[k];
        recent[k] = recent[k - 1];
    }
    return recent[0] = value - row[0] * recent[1];
}

VECTORISED static void ring_band_solve_cloned(const ring_band *band, const double *b, double *x,
                                              double *work)
{
    const size_t n = band->size;
    double below[HALF] = {0}, above[HALF] = {0};
    for (size_t i = 0; i < n; i++)
        work[i] = substitute(b[unfold(n, i)] * band->diagonal[i], band->lower + HALF * i, below);
    for (size_t i = n; i-- > 0;)
        x[unfold(n, i)] = substitute(work[i], band->upper + HALF * i, above);
}

void ring_band_solve(const ring_band *band, const double *b, double *x, double *work)
{
    ring_band_solve_cloned(band, b, x, work);
}
