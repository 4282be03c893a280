/* The periodic problem u - p u' - q u'' = f with variable p and q, in cells, by Fourier collocation
 * (Bruno and Prieto, "Spatially dispersionless, unconditionally stable FC-AD solvers for
 * variable-coefficient PDEs", section 3). GMRES is preconditioned by differences of order 8. */
#ifndef SOLVER_FC_PERIODIC_H
#define SOLVER_FC_PERIODIC_H

#include "linalg/ring_band.h"
#include "space/fc/lines.h"

typedef struct {
    const fc_period *period;
    double *p, *q;
    ring_band differences;
} periodic_problem;

/* Allocates p and q for the caller to fill on the segment. Free it whatever the status. */
solver_status periodic_init(periodic_problem *problem, const fc_period *period);
void periodic_free(periodic_problem *problem);

/* Continues the coefficients from `count` points to the whole period, then factors. */
solver_status periodic_factor(periodic_problem *problem, const fc_gram *gram, size_t count,
                              double *scratch);

size_t periodic_scratch(size_t room);

/* Overwrites `f`. `scratch` is aligned, and holds periodic_scratch(room) doubles, where room is
 * the period rounded up to a multiple of 8. */
solver_status periodic_solve(const periodic_problem *problem, double tolerance, double *f,
                             double *u, double *scratch, size_t *iterations);

#endif
