#include "space/chebyshev/series.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"

double series_point(double low, double high, double angle)
{
    const double part = sin(fmin(angle, M_PI - angle) / 2), inward = (high - low) * part * part;
    return angle < M_PI / 2 ? high - inward : low + inward;
}

void series_nodes(double low, double high, size_t count, double *x)
{
    for (size_t j = 0; j < count; j++)
        x[j] = series_point(low, high, M_PI * ((double)j + 0.5) / (double)count);
}

VECTORISED static void series_integrate_cloned(size_t count, const double *c, double *out)
{
    const int last = (int)count;
    for (int n = 1; n < last - 1; n++)
        out[n] = (c[n - 1] - c[n + 1]) / (2 * n);
    for (int n = last > 1 ? last - 1 : 1; n <= last; n++)
        out[n] = c[n - 1] / (2 * n);
    out[0] = 0;
    out[1] += c[0] / 2;
}

void series_integrate(size_t count, const double *c, double *out)
{
    series_integrate_cloned(count, c, out);
}

/* The derivative of order d of T_n at 1 is the product over k < d of (n^2 - k^2) / (2k + 1). */
VECTORISED static void series_ends_cloned(size_t count, const double *c, size_t orders,
                                          double ends[2][MAX_ORDER])
{
    enum { LANES = 8 };
    double sums[MAX_ORDER][LANES] = {{0}}, divisor = 1;
    for (size_t first = (count - 1) / LANES * LANES + LANES; first > 0;) { /* small terms first */
        first -= LANES;
        double terms[LANES] = {0}, squares[LANES];
        for (size_t i = 0; i < LANES; i++) {
            terms[i] = first + i < count ? c[first + i] : 0;
            squares[i] = (double)(int)(first + i) * (double)(int)(first + i);
        }
        for (size_t d = 0; d < orders; d++) {
            for (size_t i = 0; i < LANES; i++) {
                sums[d][i] += terms[i];
                terms[i] *= squares[i] - (double)(d * d);
            }
        }
    }
    for (size_t d = 0; d < orders; divisor *= (double)(2 * d++ + 1)) {
        double by_parity[2] = {0};
        for (size_t i = 0; i < LANES; i++)
            by_parity[(i + d) % 2] += sums[d][i];
        ends[0][d] = (by_parity[0] - by_parity[1]) / divisor;
        ends[1][d] = (by_parity[0] + by_parity[1]) / divisor;
    }
}

void series_ends(size_t count, const double *c, size_t orders, double ends[2][MAX_ORDER])
{
    series_ends_cloned(count, c, orders, ends);
}

/* Clenshaw's recurrence, and its derivatives by Leibniz's rule. */
double series_value(size_t count, const double *c, double y, size_t order)
{
    double next[MAX_ORDER + 1] = {0}, after[MAX_ORDER + 1] = {0};
    for (size_t n = count; n-- > 0;) {
        const double factor = n ? 2 : 1;
        for (size_t d = order + 1; d-- > 0;) {
            const double own =
                factor * y * next[d] + ((d ? factor * (double)d * next[d - 1] : c[n]) - after[d]);
            after[d] = next[d];
            next[d] = own;
        }
    }
    return next[order];
}

VECTORISED static double series_misfit_cloned(size_t count, const double *c, double first,
                                              double step, size_t points, const double *values)
{
    enum { BLOCK = 128 };
    double worst = 0;
    for (size_t done = 0; done < points; done += BLOCK) {
        const int size = (int)smaller(BLOCK, points - done);
        double y[BLOCK], next[BLOCK], after[BLOCK];
        for (int j = 0; j < size; j++) {
            y[j] = first + step * ((double)done + j);
            next[j] = after[j] = 0;
        }
        for (size_t n = count; n-- > 1;) {
            for (int j = 0; j < size; j++) {
                const double own = 2 * y[j] * next[j] + (c[n] - after[j]);
                after[j] = next[j];
                next[j] = own;
            }
        }
        for (int j = 0; j < size; j++)
            next[j] = y[j] * next[j] + (c[0] - after[j]) - values[done + (size_t)j];
        worst = fmax(worst, vector_largest((size_t)size, next));
    }
    return worst;
}

double series_misfit(size_t count, const double *c, double first, double step, size_t points,
                     const double *values)
{
    return series_misfit_cloned(count, c, first, step, points, values);
}

double series_tail(size_t count, const double *c)
{
    const size_t last = smaller(count, 4);
    return vector_largest(last, c + count - last);
}

size_t series_significant(size_t count, const double *c)
{
    const double noise = 2 * DBL_EPSILON * vector_largest(count, c);
    while (count > 1 && fabs(c[count - 1]) <= noise)
        count--;
    return count;
}

sparse_series sparse_unit(size_t centre)
{
    return (sparse_series){centre, 0, {[MAX_ORDER] = 1}};
}

sparse_series sparse_integrate(const sparse_series *s)
{
    sparse_series out = {s->centre, s->reach + 1};
    for (size_t k = MAX_ORDER - s->reach; k <= MAX_ORDER + s->reach; k++) {
        if (s->terms[k] == 0)
            continue;
        const size_t n = s->centre + k - MAX_ORDER;
        out.terms[k + 1] += n == 0 ? s->terms[k] : s->terms[k] / (double)(2 * (n + 1));
        out.terms[k - 1] -= n < 2 ? 0 : s->terms[k] / (double)(2 * (n - 1));
    }
    return out;
}
