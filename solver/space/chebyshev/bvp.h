/* Linear two-point problems, sum of a_s(x) u^(s) = f(x), on a partition into Chebyshev pieces. */
#ifndef SOLVER_BVP_H
#define SOLVER_BVP_H

#include "space/chebyshev/piece.h"

typedef struct {
    const bvp_problem *problem;
    size_t count;
    piece **pieces;         /* from left to right */
    bvp_linear *continuity; /* the quantities at each piece's two ends */
    double *matrix, *factors, *scales, *weights, *residual; /* of the banded matching system */
    lapack_int *pivots;
} bvp;

/* The `count` pieces end at breaks[0..count], and each has this many modes. Pieces of `old`, which
 * may be NULL, are taken from it where they fit. Each new piece is loaded with the problem's f.
 * Free the result whatever the status. */
solver_status bvp_factor(const bvp_problem *problem, size_t count, const double *breaks,
                         size_t modes, bvp *old, bvp *out);
void bvp_free(bvp *b);

/* Sets each piece's series from its load and the problem's conditions. */
solver_status bvp_solve(const bvp *b);

/* The size of the response to conditions, or to a load, of unit size. Overwrites the series. */
solver_status bvp_sensitivity(const bvp *b, double *size);

/* An estimate of the largest |u|. */
double bvp_size(const bvp *b);

#endif
