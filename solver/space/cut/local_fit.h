/* A weighted least-squares polynomial near a place in a cut grid. Its data are the points that
 * connect to the place through the domain, so that it never reaches across a slit, and the walls
 * that end their segments. Places and derivatives are in cells. */
#ifndef SOLVER_LOCAL_FIT_H
#define SOLVER_LOCAL_FIT_H

#include "geometry/grid.h"
#include "linalg/dense.h"

enum { MAX_FIT_DEGREE = 8, MAX_FIT_TERMS = 165, USUAL_FALLOFF = 5 };

/* The monomials in (cell - centre) / radius, by rising degree. */
typedef struct {
    size_t dimension, degree;
    double centre[MAX_DIMENSION], radius;
} local_basis;

/* Writes a derivative of each monomial, and returns their count. */
size_t basis_evaluate(const local_basis *basis, const double cell[MAX_DIMENSION],
                      const unsigned char orders[MAX_DIMENSION], double *out);

/* False if there is none within a few cells. */
bool find_nearest_point(const cut_grid *grid, const double cell[MAX_DIMENSION],
                        ptrdiff_t index[MAX_DIMENSION]);

typedef struct {
    local_basis basis;
    least_squares problem; /* it has no rows if no grid point is near */
    size_t *samples;       /* of each row: first the points, then walls numbered after them */
    double *weights;       /* of each row */
} local_fit;

/* `conditions` says what each wall's datum means; with NULL it is the value. The weights fall by
 * exp(-falloff) from the place to the edge. Free the fit whatever the status. */
solver_status local_fit_init(local_fit *fit, const cut_grid *grid, const wall_condition *conditions,
                             const double cell[MAX_DIMENSION], size_t degree, double falloff);
void local_fit_free(local_fit *fit);

/* The weights of the samples in the inner product of `wanted` with the fit's coefficients. Where
 * the data are too few, as in a cusp, it lowers the degree until no part of the fit magnifies their
 * errors more than `limit` times. Overwrites `wanted`, and returns the degree. */
size_t local_fit_stencil(const local_fit *fit, double *wanted, double limit, double *stencil);

#endif
