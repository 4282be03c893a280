/* Spectral integration of P(D) u = f, for a constant P of degree d (Viswanath, "Spectral
 * integration of linear boundary value problems", sections 2.1 and 2.2).
 *
 * Integrating d times and equating the coefficients from T_d up gives a band that leaves d of u's
 * coefficients free. Homogeneous solutions come from the same factors as the particular one, with
 * f = 0 and one free coefficient set to 1. All may be badly wrong, but their errors cancel. */
#ifndef SOLVER_STAGE_H
#define SOLVER_STAGE_H

#include "linalg/wide_band.h"
#include "space/chebyshev/polynomial.h"

typedef struct {
    monic p;
    size_t length; /* of the series; odd, or a stiff first-order system is nearly singular */
    /* D - a is tridiagonal. So is D^2 - a^2, with its even rows first and then its odd ones. */
    double *diagonals;
    lapack_int *pivots;
    wide_band band; /* for any other P */
} stage;

/* Free the stage whatever the status. */
solver_status stage_init(stage *s, const monic *p, size_t length);
void stage_free(stage *s);

/* Both write `length` coefficients to `u`. `work` holds 2 (length + MAX_ORDER) doubles. */
solver_status stage_particular(const stage *s, double *f_then_u, double *work);
solver_status stage_homogeneous(const stage *s, size_t which, double *u, double *work);

/* LAPACK's share of a solve, on length - d values. */
solver_status stage_substitute(const stage *s, double *rows);

#endif
