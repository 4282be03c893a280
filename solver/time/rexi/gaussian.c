#include "time/rexi/gaussian.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "linalg/blas.h"

#define OFFSET 4.315321510875024 /* of a Gaussian's poles from the axis: the paper's -mu */

/* Two spacings of the Gaussians, and the error of each sum. The coarse one needs fewer poles. */
#define COARSE_SPACING 1.5
#define COARSE_ERROR 1.5e-9
#define FINE_SPACING 1.1
#define FINE_ERROR 3e-11

static gaussian_sum layout(double band, double error)
{
    const bool coarse = error >= COARSE_ERROR;
    const double spacing = coarse ? COARSE_SPACING : FINE_SPACING,
                 needed = ceil(fmin(band / spacing, 1e15));
    const long last = (long)needed + (coarse ? 17 : 14);
    return (gaussian_sum){(size_t)last + GAUSSIAN_REACH + 1,
                          needed * spacing,
                          coarse ? COARSE_ERROR : FINE_ERROR,
                          spacing,
                          coarse ? 3 : 2,
                          last - (coarse ? 2 : 1),
                          last};
}

size_t gaussian_count(double band, double error)
{
    return layout(band, error).count;
}

/* Fits exp(-x^2 / 4) / sqrt(4 pi) by the real part of the sum of a_j / (ix - OFFSET + ij), with
 * a_-j = conj a_j. The paper's table lacks that symmetry, which halving the solves needs. */
solver_status gaussian_init(gaussian_sum *g, double band, double error)
{
    enum { POINTS = 2001, UNKNOWNS = 2 * GAUSSIAN_REACH + 1 };
    *g = layout(band, error);
    double *matrix = NULL;
    if (!ALLOCATE(matrix, (size_t)POINTS * (UNKNOWNS + 1)))
        return SOLVER_NO_MEMORY;
    double *fit = matrix + (size_t)POINTS * UNKNOWNS;
    for (size_t i = 0; i < POINTS; i++) {
        const double x = (double)i / 20;
        fit[i] = exp(-x * x / 4) / sqrt(4 * M_PI);
        matrix[i] = creal(1 / (x * I - OFFSET));
        for (size_t j = 1; j <= GAUSSIAN_REACH; j++) {
            const double complex up = 1 / ((x + (double)j) * I - OFFSET),
                                 down = 1 / ((x - (double)j) * I - OFFSET);
            matrix[(2 * j - 1) * POINTS + i] = creal(up + down);
            matrix[2 * j * POINTS + i] = cimag(down - up);
        }
    }
    double work[2 * UNKNOWNS];
    const solver_status status =
        lapack_solve_status(LAPACKE_dgels_work(LAPACK_COL_MAJOR, 'N', POINTS, UNKNOWNS, 1, matrix,
                                               POINTS, fit, POINTS, work, 2 * UNKNOWNS));
    g->shape[GAUSSIAN_REACH] = fit[0];
    for (size_t j = 1; j <= GAUSSIAN_REACH; j++) {
        g->shape[GAUSSIAN_REACH + j] = fit[2 * j - 1] + fit[2 * j] * I;
        g->shape[GAUSSIAN_REACH - j] = fit[2 * j - 1] - fit[2 * j] * I;
    }
    free(matrix);
    return status;
}

double complex gaussian_pole(const gaussian_sum *g, size_t n)
{
    return g->spacing * (OFFSET + (double)n * I);
}

/* The weight of Gaussian m. Shifting the taper by 2iht lets it be much steeper than a real one. */
static double complex weight_of(const gaussian_sum *g, long m, double t)
{
    const double ht = g->spacing * t;
    const long reach = (long)(7 * g->softness);
    double complex taper = m + reach <= g->flat;
    for (long k = m - reach; m + reach > g->flat && k <= g->flat; k++) {
        const double complex distance = ((double)(m - k) - 2 * ht * I) / g->softness;
        taper += k < -g->flat ? 0 : cexp(-distance * distance) / (g->softness * sqrt(M_PI));
    }
    return taper * cexp(ht * ht + ht * (double)m * I);
}

void gaussian_residues(const gaussian_sum *g, double t, double *residues)
{
    double complex *pairs = memset(residues, 0, RESIDUE_PARTS * g->count * sizeof *residues);
    for (long m = -GAUSSIAN_REACH; m <= g->last; m++) {
        const double complex weight = weight_of(g, labs(m), t) * g->spacing / 2,
                             b = m < 0 ? conj(weight) : weight;
        for (long j = -GAUSSIAN_REACH; j <= GAUSSIAN_REACH && j <= m; j++) {
            pairs[2 * (m - j)] += g->shape[GAUSSIAN_REACH + j] * b;
            pairs[2 * (m - j) + 1] -= conj(g->shape[GAUSSIAN_REACH + j]) * b;
        }
    }
}

double complex gaussian_value(const gaussian_sum *g, const double *residues, double complex z)
{
    const double complex *pairs = (const double complex *)residues;
    double complex sum = 0;
    for (size_t n = 0; n < g->count; n++) {
        const double complex p = gaussian_pole(g, n);
        sum += pairs[2 * n] / (z - p) + pairs[2 * n + 1] / (z + conj(p));
        if (n > 0)
            sum += conj(pairs[2 * n]) / (z - conj(p)) + conj(pairs[2 * n + 1]) / (z + p);
    }
    return sum;
}
