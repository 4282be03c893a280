#include "steady/eigenpairs.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/split.h"

/* A mode with more of its square norm along those before it belongs to a defective value, and what
 * is left of it would be no mode. */
#define PARALLEL 0.9999

/* Rounding errors mix two modes by this part of their value over the gap between them. */
#define ROUNDING 1e-12
#define LEAST_OVERLAP 1e-10 /* that is worth removing */

void eigenpairs_free(eigenpairs *e)
{
    free(e->values);
    free(e->residuals);
    free(e->modes);
    *e = (eigenpairs){.count = 0};
}

static size_t nearest_unused(const eigenpairs *e, const bool *used, double complex value)
{
    size_t best = e->known;
    for (size_t j = 0; j < e->known; j++)
        if (!used[j] &&
            (best == e->known || cabs(e->values[j] - value) < cabs(e->values[best] - value)))
            best = j;
    return best;
}

/* In a dense spectrum some value is always near by luck, so the distances from the target are
 * compared in their order too. */
solver_status eigenpairs_change(const eigenpairs *fine, const eigenpairs *coarse,
                                double complex target, double *change, size_t *worst)
{
    bool *used = NULL;
    if (!ALLOCATE(used, coarse->known))
        return SOLVER_NO_MEMORY;
    *change = coarse->count < fine->count ? INFINITY : 0;
    *worst = 0;
    for (size_t k = 0; k < fine->count && isfinite(*change); k++) {
        const double complex value = fine->values[k];
        const size_t match = nearest_unused(coarse, used, value);
        const double in_order = fabs(cabs(value - target) - cabs(coarse->values[k] - target));
        const double own = fmax(cabs(value - coarse->values[match]), in_order);
        used[match] = true;
        *worst = own > *change ? k : *worst;
        *change = fmax(*change, own);
    }
    free(used);
    return SOLVER_OK;
}

static split_array parts_of(const eigenpairs *e, double *vector)
{
    return (split_array){vector, e->parts == 2 ? vector + e->size : NULL};
}

/* The two parts of a mode span the pair's space, and each value of the pair takes one. */
static void split_close_pairs(eigenpairs *e, double resolution)
{
    bool all_real = true;
    for (size_t k = 0; k < e->count; k++) {
        double *real = eigenpairs_mode(e, k), *imaginary = real + e->size;
        const bool is_real = fabs(cimag(e->values[k])) <= resolution;
        all_real &= is_real;
        if (!is_real)
            continue;
        if (cimag(e->values[k]) > 0)
            memcpy(real, imaginary, e->size * sizeof *real);
        vector_clear(e->size, imaginary);
        e->values[k] = creal(e->values[k]);
    }
    for (size_t k = 1; all_real && k < e->count; k++)
        memcpy(e->modes + k * e->size, eigenpairs_mode(e, k), e->size * sizeof *e->modes);
    e->parts = all_real ? 1 : 2;
}

/* The first is conjugated. */
static double complex product(const eigenpairs *e, const double *a, const double *b)
{
    const double real = vector_dot(1, e->parts * e->size, a, b);
    if (e->parts == 1)
        return real;
    return __builtin_complex(real, vector_dot(1, e->size, a, b + e->size) -
                                       vector_dot(1, e->size, a + e->size, b));
}

/* `overlaps` has room for one with each mode before, which has a unit norm if it is in the cluster.
 */
static solver_status orthogonalise(const eigenpairs *e, resolvent *op, size_t k, double resolution,
                                   double *weighted, double complex *overlaps)
{
    const split_array own = parts_of(e, eigenpairs_mode(e, k));
    TRY(op->weigh(op, e->parts, own.real, weighted));
    const double whole = creal(product(e, own.real, weighted));
    double along = 0;
    for (size_t j = 0; j < k; j++) {
        const double gap = cabs(e->values[j] - e->values[k]);
        const double rounding = ROUNDING * cabs(e->values[k] - op->shift);
        overlaps[j] = gap <= fmax(resolution, rounding / LEAST_OVERLAP)
                          ? product(e, eigenpairs_mode(e, j), weighted)
                          : 0;
        if (gap > resolution && gap * cabs(overlaps[j]) > rounding * sqrt(whole))
            overlaps[j] = 0;
        along += creal(overlaps[j] * conj(overlaps[j]));
    }
    along = along < PARALLEL * whole ? along : 0;
    for (size_t j = 0; j < k && along > 0; j++) {
        const split_array other = parts_of(e, eigenpairs_mode(e, j));
        for (size_t i = 0; i < e->size && overlaps[j] != 0; i++)
            split_set(own, i, split_get(own, i) - plain_product(overlaps[j], split_get(other, i)));
    }
    eigenpairs_scale(e, k, 1 / sqrt(whole - along));
    return SOLVER_OK;
}

/* The modes of a self-adjoint operator are orthogonal as they come, if its projection was solved as
 * such. */
solver_status eigenpairs_tidy(eigenpairs *e, resolvent *op, double resolution)
{
    if (op->is_self_adjoint && !op->is_complex)
        return SOLVER_OK;
    if (e->parts > resolvent_parts(op))
        split_close_pairs(e, resolution);
    double *weighted = NULL;
    double complex *overlaps = NULL;
    solver_status status = ALLOCATE(weighted, e->parts * e->size) && ALLOCATE(overlaps, e->count)
                               ? SOLVER_OK
                               : SOLVER_NO_MEMORY;
    for (size_t k = 0; status == SOLVER_OK && k < e->count; k++)
        status = orthogonalise(e, op, k, resolution, weighted, overlaps);
    free(weighted);
    free(overlaps);
    return status;
}

double eigenpairs_gap(const eigenpairs *e, size_t k, double resolution)
{
    double gap = INFINITY;
    for (size_t j = 0; j < e->known; j++) {
        const double distance = cabs(e->values[j] - e->values[k]);
        gap = distance > resolution + e->residuals[j] ? fmin(gap, distance) : gap;
    }
    return gap;
}

void eigenpairs_scale(const eigenpairs *e, size_t k, double complex factor)
{
    const split_array mode = parts_of(e, eigenpairs_mode(e, k));
    for (size_t i = 0; i < e->size; i++)
        split_set(mode, i, plain_product(factor, split_get(mode, i)));
}
