/* Crout's form: a row holds its part of L, the reciprocal of its pivot, and its part of a U with a
 * unit diagonal. */
#include "gram/band.h"

#include <math.h>

#include "linalg/stencil.h"

#define EACH_LANE _Pragma("omp simd") for (size_t l = 0; l < LANES; l++)

VECTOR_PART void eliminate(const band_row *profile, lanes *factors)
{
    lanes *row = factors + profile->diagonal;
    for (ptrdiff_t j = -profile->below; j < 0; j++) {
        const lanes *upper = factors + profile[j].diagonal;
        for (ptrdiff_t k = 1, end = profile[j].above; k <= end; k++)
            EACH_LANE row[j + k].lane[l] -= row[j].lane[l] * upper[k].lane[l];
    }
    EACH_LANE row->lane[l] = 1 / row->lane[l];
    for (ptrdiff_t k = 1, end = profile->above; k <= end; k++)
        EACH_LANE row[k].lane[l] *= row->lane[l];
}

/* The same, forming the row as it goes. The rows before it reach just as far as it does. */
VECTOR_PART void eliminate_plain(const band_row *profile, const lanes *coefficients, double shift,
                                 lanes *factors)
{
    lanes *row = factors + profile->diagonal - GRAM_RADIUS;
    const lanes *upper[GRAM_RADIUS];
    for (ptrdiff_t j = 0; j < GRAM_RADIUS; j++)
        upper[j] = factors + profile[j - GRAM_RADIUS].diagonal;
    EACH_LANE
    {
        const double q = -shift * coefficients[0].lane[l], p = -shift * coefficients[1].lane[l];
        double a[GRAM_TAPS];
#pragma GCC unroll 9
        for (size_t d = 0; d < GRAM_TAPS; d++)
            a[d] = q * central_second[d] + p * central_first[d];
        a[GRAM_RADIUS] += 1 - shift * coefficients[2].lane[l];
#pragma GCC unroll 16
        for (size_t n = 0; n < (size_t)GRAM_RADIUS * GRAM_RADIUS; n++) {
            const size_t j = n / GRAM_RADIUS, k = n % GRAM_RADIUS + 1;
            a[j + k] -= a[j] * upper[j][k].lane[l];
        }
        const double inverse = 1 / a[GRAM_RADIUS];
#pragma GCC unroll 9
        for (size_t d = 0; d < GRAM_TAPS; d++)
            row[d].lane[l] = d < GRAM_RADIUS ? a[d] : d == GRAM_RADIUS ? inverse : a[d] * inverse;
    }
}

VECTORISED bool band_factor(const band_batch *b, double shift, lanes *factors)
{
    for (size_t i = 0; i < b->rows; i++) {
        const band_row *profile = &b->profile[i];
        if (i >= b->plain_first && i < b->plain_end) {
            eliminate_plain(profile, b->coefficients + (b->uniform ? 0 : 3 * (i - b->plain_first)),
                            shift, factors);
            continue;
        }
        const lanes *entries = band_entries(b, i);
        lanes *row = factors + profile->diagonal;
        for (ptrdiff_t j = -profile->below; j <= profile->above; j++)
            EACH_LANE row[j].lane[l] = -shift * entries[j].lane[l];
        EACH_LANE row->lane[l] += 1;
        eliminate(profile, factors);
    }
    bool finite = true; /* a fault in any row reaches the last */
    for (size_t l = 0; l < LANES; l++)
        finite &= isfinite(factors[band_size(b) - 1].lane[l]);
    return finite;
}

/* Takes from x the `count` entries on one side of the diagonal, from the far end inward. */
VECTOR_PART void substitute(const lanes *row, lanes *x, ptrdiff_t count, ptrdiff_t side)
{
    EACH_LANE
    {
        double rest = x->lane[l];
#pragma GCC unroll 11
        for (ptrdiff_t j = count; j > 0; j--)
            rest -= row[side * j].lane[l] * x[side * j].lane[l];
        x->lane[l] = side < 0 ? rest * row->lane[l] : rest;
    }
}

/* Each width gets a loop of its own, which keeps its sums in registers. */
VECTOR_PART void substitute_any(const lanes *row, lanes *x, size_t count, ptrdiff_t side)
{
    switch (count) {
#define WIDTH(n)                                                                                   \
    case n:                                                                                        \
        substitute(row, x, n, side);                                                               \
        break;
        WIDTH(0)
        WIDTH(1) WIDTH(2) WIDTH(3) WIDTH(4) WIDTH(5) WIDTH(6) WIDTH(7) WIDTH(8) WIDTH(9)
#undef WIDTH
            default : substitute(row, x, (ptrdiff_t)count, side);
    }
}

VECTORISED void band_solve(const band_batch *b, const lanes *factors, lanes *x)
{
    const band_row *profile = b->profile;
    for (size_t i = 0, rows = b->rows; i < rows; i++)
        substitute_any(factors + profile[i].diagonal, x + i, profile[i].below, -1);
    for (size_t i = b->rows; i-- > 0;)
        substitute_any(factors + profile[i].diagonal, x + i, profile[i].above, 1);
}
