#include "space/chebyshev/stage.h"

#include <string.h>

#include "linalg/blas.h"

/* What T_j contributes to the d-fold integral of P(D) u. */
static sparse_series integrated_column(const monic *p, size_t j)
{
    sparse_series power = sparse_unit(j), sum = power;
    for (size_t s = p->degree; s-- > 0;) {
        power = sparse_integrate(&power);
        for (size_t k = MAX_ORDER - p->degree; k <= MAX_ORDER + p->degree; k++)
            sum.terms[k] += p->c[s] * power.terms[k];
    }
    return sum;
}

static size_t row_count(const stage *s)
{
    return s->length - s->p.degree;
}

/* The tridiagonal system's row for T_n. */
static size_t row_of(const stage *s, size_t n)
{
    return s->p.degree == 1 ? n - 1 : (n - 2) / 2 + n % 2 * ((row_count(s) + 1) / 2);
}

static solver_status factor_tridiagonal(stage *s)
{
    const size_t d = s->p.degree, rows = row_count(s);
    if (!ALLOCATE(s->diagonals, 4 * rows) || !ALLOCATE(s->pivots, rows))
        return SOLVER_NO_MEMORY;
    double *lower = s->diagonals, *centre = lower + rows, *upper = centre + rows;
    for (size_t j = d; j < s->length; j++) {
        const sparse_series column = integrated_column(&s->p, j);
        const size_t row = row_of(s, j);
        centre[row] = column.terms[MAX_ORDER];
        if (j + d < s->length)
            lower[row] = column.terms[MAX_ORDER + d];
        if (j >= 2 * d)
            upper[row - 1] = column.terms[MAX_ORDER - d];
    }
    return lapack_solve_status(
        LAPACKE_dgttrf_work((lapack_int)rows, lower, centre, upper, upper + rows, s->pivots));
}

static solver_status factor_band(stage *s)
{
    const size_t d = s->p.degree;
    TRY(wide_band_init(&s->band, row_count(s), s->length, 0, 2 * d));
    for (size_t j = 0; j < s->length; j++) {
        const sparse_series column = integrated_column(&s->p, j);
        for (size_t n = larger(j, 2 * d) - d; n <= j + d && n < s->length; n++)
            *wide_band_entry(&s->band, n - d, j) = column.terms[MAX_ORDER + n - j];
    }
    return wide_band_factor(&s->band);
}

solver_status stage_init(stage *s, const monic *p, size_t length)
{
    *s = (stage){*p, length};
    /* With its first coefficients fixed, D^2 + k^2 is singular at each zero of J0(k) and J1(k). */
    const bool tridiagonal = p->degree == 1 || (p->degree == 2 && p->c[1] == 0 && p->c[0] <= 1);
    return tridiagonal ? factor_tridiagonal(s) : factor_band(s);
}

void stage_free(stage *s)
{
    free(s->diagonals);
    free(s->pivots);
    wide_band_free(&s->band);
}

solver_status stage_substitute(const stage *s, double *rows)
{
    if (!s->diagonals)
        return wide_band_solve(&s->band, rows);
    const size_t n = row_count(s);
    const double *lower = s->diagonals;
    return lapack_solve_status(LAPACKE_dgttrs_work(LAPACK_COL_MAJOR, 'N', (lapack_int)n, 1, lower,
                                                   lower + n, lower + 2 * n, lower + 3 * n,
                                                   s->pivots, rows, (lapack_int)n));
}

/* `right` holds the right side by mode, and may be `u`. The free coefficients are zero. */
static solver_status solve(const stage *s, const double *right, double *u, double *rows)
{
    const size_t d = s->p.degree, count = row_count(s), evens = (count + 1) / 2;
    if (!s->diagonals || d == 1) {
        memmove(s->diagonals ? u + 1 : u, right + d, count * sizeof *u);
        memset(s->diagonals ? u : u + count, 0, d * sizeof *u);
        return stage_substitute(s, s->diagonals ? u + 1 : u);
    }
    for (size_t parity = 0; parity < 2; parity++)
        for (size_t i = 0; 2 * i + parity < count; i++)
            rows[parity * evens + i] = right[2 + 2 * i + parity];
    TRY(stage_substitute(s, rows));
    u[0] = u[1] = 0;
    for (size_t parity = 0; parity < 2; parity++)
        for (size_t i = 0; 2 * i + parity < count; i++)
            u[2 + 2 * i + parity] = rows[parity * evens + i];
    return SOLVER_OK;
}

solver_status stage_particular(const stage *s, double *f_then_u, double *work)
{
    double *const halves[] = {work, work + s->length + MAX_ORDER};
    const double *integral = f_then_u;
    for (size_t k = 0; k < s->p.degree; k++) {
        series_integrate(s->length + k, integral, halves[k % 2]);
        integral = halves[k % 2];
    }
    return solve(s, integral, f_then_u, halves[s->p.degree % 2]);
}

solver_status stage_homogeneous(const stage *s, size_t which, double *u, double *work)
{
    memset(u, 0, s->length * sizeof *u);
    if (!s->diagonals) {
        u[row_count(s) + which] = 1;
        return stage_substitute(s, u);
    }
    u[which + s->p.degree] = -integrated_column(&s->p, which).terms[MAX_ORDER + s->p.degree];
    TRY(solve(s, u, u, work));
    u[which] = 1;
    return SOLVER_OK;
}
