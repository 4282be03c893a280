#include "space/chebyshev/polynomial.h"

#include <complex.h>
#include <float.h>
#include <lapacke.h>
#include <math.h>

enum { WORK = 16 * MAX_ORDER, NEWTON_STEPS = 3 };

/* Eigenvalues are accurate only relative to the largest, so each is then refined. */
static double complex refine_root(const monic *p, double complex z)
{
    for (int step = 0; step < NEWTON_STEPS; step++) {
        double complex value = 1, slope = 0;
        for (size_t s = p->degree; s-- > 0;) {
            slope = slope * z + value;
            value = value * z + p->c[s];
        }
        z -= slope == 0 ? 0 : value / slope;
    }
    return z;
}

/* Returns 0 on failure. */
static size_t split_by_roots(const monic *p, monic *factors)
{
    const size_t n = p->degree;
    double companion[MAX_ORDER * MAX_ORDER] = {0}, real[MAX_ORDER], imaginary[MAX_ORDER],
                                 work[WORK];
    for (size_t s = 0; s < n; s++) {
        companion[(n - 1) * n + s] = -p->c[s];
        if (s > 0)
            companion[(s - 1) * n + s] = 1;
        if (!isfinite(p->c[s]))
            return 0;
    }
    if (LAPACKE_dgeev_work(LAPACK_COL_MAJOR, 'N', 'N', (lapack_int)n, companion, (lapack_int)n,
                           real, imaginary, NULL, 1, NULL, 1, work, WORK) != 0)
        return 0;
    size_t count = 0;
    for (size_t s = 0; s < n; s++) {
        const double complex z = refine_root(p, real[s] + imaginary[s] * (double complex)I);
        if (imaginary[s] == 0)
            factors[count++] = (monic){1, {-creal(z)}};
        else if (imaginary[s] > 0)
            factors[count++] =
                (monic){2, {creal(z) * creal(z) + cimag(z) * cimag(z), -2 * creal(z)}};
    }
    return count;
}

static size_t split_in_squares(const monic *p, monic *factors)
{
    monic halved = {p->degree / 2};
    for (size_t s = 0; s < p->degree; s++) {
        if (p->degree % 2 || (s % 2 && p->c[s] != 0))
            return 0;
        halved.c[s / 2] += p->c[s];
    }
    const size_t count = split_by_roots(&halved, factors);
    for (size_t i = 0; i < count; i++)
        factors[i].degree = 2;
    return count == halved.degree ? count : 0;
}

/* Multiplies by a factor, or by its coefficients' magnitudes. */
static void multiply(double product[MAX_ORDER + 1], const monic *factor, bool magnitudes)
{
    for (size_t s = MAX_ORDER + 1; s-- > 0;) {
        double sum = s >= factor->degree ? product[s - factor->degree] : 0;
        for (size_t k = 0; k < factor->degree && k <= s; k++)
            sum += product[s - k] * (magnitudes ? fabs(factor->c[k]) : factor->c[k]);
        product[s] = sum;
    }
}

static bool reproduces(const monic *p, size_t count, const monic *factors)
{
    double product[MAX_ORDER + 1] = {1}, bound[MAX_ORDER + 1] = {1};
    for (size_t i = 0; i < count; i++) {
        multiply(product, &factors[i], false);
        multiply(bound, &factors[i], true);
    }
    for (size_t s = 0; s < p->degree; s++)
        if (!(fabs(product[s] - p->c[s]) <= 4 * (double)p->degree * DBL_EPSILON * bound[s]))
            return false;
    return count > 0;
}

static int by_falling_stiffness(const void *a, const void *b)
{
    const monic *p = a, *q = b;
    const double left = pow(fabs(p->c[0]), 1 / (double)p->degree),
                 right = pow(fabs(q->c[0]), 1 / (double)q->degree);
    return (left < right) - (left > right);
}

size_t monic_factor(const monic *p, monic factors[MAX_ORDER])
{
    size_t count = split_in_squares(p, factors);
    if (!reproduces(p, count, factors))
        count = split_by_roots(p, factors);
    if (!reproduces(p, count, factors)) {
        factors[0] = *p;
        return 1;
    }
    qsort(factors, count, sizeof *factors, by_falling_stiffness);
    return count;
}
