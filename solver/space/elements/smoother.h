/* The smoother of iterative.h. */
#ifndef SOLVER_ELEMENT_SMOOTHER_H
#define SOLVER_ELEMENT_SMOOTHER_H

#include "base/triples.h"
#include "space/elements/factors.h"

typedef struct {
    const element_factors *factors;
    triple_table edges;
    /* For each edge's patch: its rising unknowns, and the packed Cholesky factor on those. */
    size_t *starts, *first_entries;
    uint32_t *unknowns;
    double *entries;
    /* For each cell, the first rows after small_eliminate. */
    size_t *first_rows;
    double *rows;
    double *work; /* a vector, and then room for any patch */
    double bytes;
} smoother;

/* Counts its bytes. The unknowns that are fixed take no part. Free it whatever the status. */
solver_status smoother_plan(smoother *s, const element_factors *f, const bool *is_fixed);

/* SOLVER_SINGULAR if the system is not definite. */
solver_status smoother_factor(smoother *s);
void smoother_free(smoother *s);

solver_status smoother_apply(const smoother *s, const double *residual, double *out);

#endif
