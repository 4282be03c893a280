/* Eigenvalues with their modes, as a search leaves them. */
#ifndef SOLVER_EIGENPAIRS_H
#define SOLVER_EIGENPAIRS_H

#include "operator/resolvent.h"

typedef struct {
    size_t count; /* that have converged, nearest to the target first */
    size_t known; /* with some further values, which are only estimates */
    double complex *values;
    double *residuals; /* how far each value may be from one that its mode belongs to */
    size_t size, parts;
    double *modes;
} eigenpairs;

void eigenpairs_free(eigenpairs *e);

static inline double *eigenpairs_mode(const eigenpairs *e, size_t k)
{
    return e->modes + k * e->parts * e->size;
}

/* The largest change from the values of a coarser discretisation, each of which is matched once at
 * most. It is infinite if those are too few. */
solver_status eigenpairs_change(const eigenpairs *fine, const eigenpairs *coarse,
                                double complex target, double *change, size_t *worst);

/* Values that are closer than the resolution count as one repeated value, whose modes are made
 * orthogonal. A real operator's conjugate pair that is so close becomes two real values. */
solver_status eigenpairs_tidy(eigenpairs *e, resolvent *op, double resolution);

/* The distance from a value to the nearest that is not the same, to this resolution. */
double eigenpairs_gap(const eigenpairs *e, size_t k, double resolution);

void eigenpairs_scale(const eigenpairs *e, size_t k, double complex factor);

#endif
