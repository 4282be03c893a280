/* A linear weak form with no time in it, solved directly. */
#ifndef SOLVER_ELEMENT_STEADY_H
#define SOLVER_ELEMENT_STEADY_H

#include "space/elements/factors.h"

typedef struct {
    double tolerance, room; /* see element_factors_init */
    /* NULL unless constants are in the null space. Then these are the moments of a uniform sink,
     * enough of which is added to balance the load. */
    const double *sink;
} steady_request;

typedef struct {
    double rounding;  /* the error that refinement left, relative to u */
    double imbalance; /* what the sink changes u by, relative to u */
    double bytes, flops;
    bool definite;
} steady_outcome;

/* Linearises the system itself. */
solver_status element_solve_steady(element_system *s, double time, const steady_request *how,
                                   double *u, steady_outcome *out);

/* A vertex in a piece of the mesh that has no Dirichlet wall and no term in u itself, or NO_INDEX.
 * Also counts the pieces. For a system of one component. */
solver_status find_floating_piece(const element_system *s, size_t *floating, size_t *pieces);

#endif
