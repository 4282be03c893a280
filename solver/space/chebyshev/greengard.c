/* Greengard's form (Viswanath, section 2.3). The unknowns are the T_0 coefficient of each of
 * u, u', ..., u^(r-1), and then the series of u^(r). Every lower derivative comes by integration,
 * and the band is as wide as the coefficients' series are long. */
#include <string.h>

#include "base/vector.h"
#include "space/chebyshev/piece.h"

static void add_product(const wide_band *band, size_t column, const sparse_series *u, size_t count,
                        const double *a)
{
    for (size_t k = MAX_ORDER - u->reach; k <= MAX_ORDER + u->reach; k++) {
        if (u->terms[k] == 0)
            continue;
        const size_t n = u->centre + k - MAX_ORDER;
        for (size_t m = 0; m < count; m++) { /* 2 T_m T_n = T_(m+n) + T_|m-n| */
            const size_t rows[] = {m + n, larger(m, n) - smaller(m, n)};
            for (size_t i = 0; i < 2; i++)
                if (rows[i] < band->rows)
                    *wide_band_entry(band, rows[i], column) += a[m] * u->terms[k] / 2;
        }
    }
}

solver_status greengard_factor(piece *p, const double *a)
{
    const size_t r = p->order;
    size_t counts[MAX_ORDER + 1] = {0}, degree = 0;
    for (size_t s = 0; s <= r; s++) {
        counts[s] = series_significant(p->modes, a + s * p->length);
        degree = larger(degree, counts[s] - 1);
    }
    TRY(wide_band_init(&p->greengard, p->length - r, p->length, r + degree, 2 * r + degree));
    for (size_t column = 0; column < p->length; column++) {
        sparse_series u = sparse_unit(column < r ? 0 : column - r);
        for (size_t s = smaller(column, r) + 1; s-- > 0;) {
            add_product(&p->greengard, column, &u, counts[s], a + s * p->length);
            u = s ? sparse_integrate(&u) : u;
        }
    }
    return wide_band_factor(&p->greengard);
}

solver_status greengard_solve(const piece *p, local_solution *out)
{
    TRY(wide_band_solve(&p->greengard, out->series));
    const double *derivative = out->series + p->order;
    out->top = vector_largest(p->length - p->order, derivative);
    for (size_t s = p->order; s-- > 0;) {
        double *integral = p->work + s % 2 * p->length, ends[2][MAX_ORDER];
        series_integrate(p->length - s - 1, derivative, integral);
        integral[0] = out->series[s];
        series_ends(p->length - s, integral, 1, ends);
        out->ends[0][s] = ends[0][0];
        out->ends[1][s] = ends[1][0];
        derivative = integral;
    }
    memcpy(out->series, derivative, p->length * sizeof *derivative);
    return SOLVER_OK;
}
