/* The eigenvalues of a resolvent's projection on a Krylov space. */
#ifndef SOLVER_RITZ_H
#define SOLVER_RITZ_H

#include "steady/krylov.h"

typedef struct {
    double complex theta, value;  /* of T, and of the problem */
    double residual;              /* the norm of T x - theta x, for a unit x */
    double distance;              /* of the value from the centre */
    const double complex *vector; /* in the applied part of the basis */
} ritz_pair;

typedef struct {
    size_t count; /* without those that stand for infinite values */
    ritz_pair *pairs;
    double complex *vectors;
} ritz_set;

/* Nearest to the centre first. Free the set whatever the status. */
solver_status ritz_find(const krylov_basis *b, double complex centre, ritz_set *out);
void ritz_free(ritz_set *set);

#endif
