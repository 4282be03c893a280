/* Crout's form: a row holds its part of L, the reciprocal of its pivot, and its part of a U with a
 * unit diagonal. */
#include "space/gram/band.h"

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

/* The same, forming the row as it goes. The four rows before it are just as wide. If it `solves`,
 * it substitutes forward too, and so need not keep its part of L. */
VECTOR_PART void eliminate_plain(const lanes *coefficients, double shift, lanes *row, bool solves,
                                 lanes *x)
{
    const double *second = central_second, *first = central_first;
    lanes a[GRAM_TAPS];
    EACH_LANE
    {
        const double q = -shift * coefficients[0].lane[l], p = -shift * coefficients[1].lane[l];
        double own[GRAM_TAPS];
#pragma GCC unroll 4
        for (size_t d = 0; d < GRAM_RADIUS; d++) {
            own[d] = q * second[d] + p * first[d];
            own[GRAM_TAPS - 1 - d] = q * second[d] - p * first[d];
        }
        own[GRAM_RADIUS] = q * second[GRAM_RADIUS] + 1 - shift * coefficients[2].lane[l];
#pragma GCC unroll 16
        for (ptrdiff_t n = 0; n < (ptrdiff_t)GRAM_RADIUS * GRAM_RADIUS; n++) {
            const ptrdiff_t j = n / GRAM_RADIUS, k = n % GRAM_RADIUS + 1;
            own[j + k] -= own[j] * row[(j - GRAM_RADIUS) * GRAM_TAPS + k].lane[l];
        }
        own[GRAM_RADIUS] = 1 / own[GRAM_RADIUS];
#pragma GCC unroll 9
        for (size_t d = 0; d < GRAM_TAPS; d++)
            a[d].lane[l] = own[d];
    }
    /* A second loop, so that all the divisions are under way before any is waited for. */
    EACH_LANE
    {
        const double inverse = a[GRAM_RADIUS].lane[l];
#pragma GCC unroll 9
        for (ptrdiff_t k = solves ? 1 : -GRAM_RADIUS; k <= GRAM_RADIUS; k++)
            row[k].lane[l] = a[GRAM_RADIUS + k].lane[l] * (k > 0 ? inverse : 1);
        if (solves)
            x->lane[l] = (x->lane[l] - a[0].lane[l] * x[-4].lane[l] - a[1].lane[l] * x[-3].lane[l] -
                          a[2].lane[l] * x[-2].lane[l] - a[3].lane[l] * x[-1].lane[l]) *
                         inverse;
    }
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
    _Static_assert(IMPLICIT_WINDOW == 10, "a row reaches at most across a window");
    switch (count) {
    /* clang-format off */
    case 0: substitute(row, x, 0, side); break;
    case 1: substitute(row, x, 1, side); break;
    case 2: substitute(row, x, 2, side); break;
    case 3: substitute(row, x, 3, side); break;
    case 4: substitute(row, x, 4, side); break;
    case 5: substitute(row, x, 5, side); break;
    case 6: substitute(row, x, 6, side); break;
    case 7: substitute(row, x, 7, side); break;
    case 8: substitute(row, x, 8, side); break;
    default: substitute(row, x, 9, side);
        /* clang-format on */
    }
}

VECTOR_PART void substitute_back(const band_batch *b, const lanes *factors, lanes *x)
{
    const band_row *profile = b->profile;
    for (size_t i = b->rows; i-- > 0;)
        substitute_any(factors + profile[i].diagonal, x + i, profile[i].above, 1);
}

VECTORISED static void band_solve_cloned(const band_batch *b, const lanes *factors, lanes *x)
{
    const band_row *profile = b->profile;
    for (size_t i = 0, rows = b->rows; i < rows; i++)
        substitute_any(factors + profile[i].diagonal, x + i, profile[i].below, -1);
    substitute_back(b, factors, x);
}

void band_solve(const band_batch *b, const lanes *factors, lanes *x)
{
    band_solve_cloned(b, factors, x);
}

/* The outer lanes cover a row that is side by side in memory, and two more in turn cover lanes that
 * are each consecutive. */
VECTOR_PART void look_ahead(const band_lookahead *next, size_t i)
{
    for (size_t k = 0; i < next->rows && k < 4; k++) {
        const uint32_t point =
            next->points[i * LANES + (k < 2 ? k * (LANES - 1) : (i + k * LANES / 2) % LANES)];
        __builtin_prefetch(next->arrays[0] + point, 0, 2);
        __builtin_prefetch(next->arrays[1] + point, 0, 2);
    }
}

VECTOR_PART bool factor_rows(const band_batch *b, double shift, const band_lookahead *next,
                             lanes *factors, lanes *x)
{
    for (size_t i = 0; i < b->rows; i++) {
        const band_row *profile = &b->profile[i];
        if (i >= b->plain_first && i < b->plain_end) {
            if (x)
                look_ahead(next, i);
            eliminate_plain(b->coefficients + (b->uniform ? 0 : 3 * (i - b->plain_first)), shift,
                            factors + profile->diagonal, x != NULL, x ? x + i : NULL);
            continue;
        }
        const lanes *entries = band_entries(b, i);
        lanes *row = factors + profile->diagonal;
        for (ptrdiff_t j = -profile->below; j <= profile->above; j++)
            EACH_LANE row[j].lane[l] = -shift * entries[j].lane[l];
        EACH_LANE row->lane[l] += 1;
        eliminate(profile, factors);
        if (x)
            substitute_any(row, x + i, profile->below, -1);
    }
    bool finite = true; /* a fault in any row reaches the last */
    for (size_t l = 0; l < LANES; l++)
        finite &= isfinite(factors[band_size(b) - 1].lane[l]);
    return finite;
}

VECTORISED static bool band_factor_cloned(const band_batch *b, double shift, lanes *factors)
{
    return factor_rows(b, shift, NULL, factors, NULL);
}

bool band_factor(const band_batch *b, double shift, lanes *factors)
{
    return band_factor_cloned(b, shift, factors);
}

VECTORISED __attribute__((nonnull)) static bool band_solve_afresh_cloned(const band_batch *b,
                                                                         double shift,
                                                                         const band_lookahead *next,
                                                                         lanes *work, lanes *x)
{
    const bool finite = factor_rows(b, shift, next, work, x);
    substitute_back(b, work, x);
    return finite;
}

bool band_solve_afresh(const band_batch *b, double shift, const band_lookahead *next, lanes *work,
                       lanes *x)
{
    return band_solve_afresh_cloned(b, shift, next, work, x);
}
