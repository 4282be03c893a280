/* exp(t z) for every t in [0, 1] on one set of poles, by sums of Gaussians (Haut et al., section
 * 3):
 *
 *     sum over |n| < count of right_n / (z - p_n) + left_n / (z + conj p_n).
 *
 * The terms for -n are the conjugates of those for n. The sum is tapered past the band, so that its
 * size is at most 1, to within its error, on the whole imaginary axis. */
#ifndef SOLVER_GAUSSIAN_H
#define SOLVER_GAUSSIAN_H

#include <complex.h>

#include "base/base.h"

enum { GAUSSIAN_REACH = 11, RESIDUE_PARTS = 4 };

typedef struct {
    size_t count; /* of the poles p_n with n >= 0 */
    double band, error, spacing, softness;
    long flat, last; /* the Gaussians that the taper sums, and that are kept */
    double complex shape[2 * GAUSSIAN_REACH + 1]; /* the residues of one Gaussian */
} gaussian_sum;

size_t gaussian_count(double band, double error);
solver_status gaussian_init(gaussian_sum *g, double band, double error);
double complex gaussian_pole(const gaussian_sum *g, size_t n);

/* For each n, right_n and left_n as pairs. Weighted integrals of these over t give the residues of
 * the phi functions. */
void gaussian_residues(const gaussian_sum *g, double t, double *residues);

double complex gaussian_value(const gaussian_sum *g, const double *residues, double complex z);

#endif
