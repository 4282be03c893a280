/* Line operators on a tensor grid, in weak form with the nodes as quadrature points:
 *
 *     A = (D (conductivity D) + drift D) / mass + reaction.
 *
 * Without drift or reaction, A is symmetric and negative semidefinite in the inner product weighted
 * by mass and quadrature, which all axes share. */
#ifndef SOLVER_LEGENDRE_H
#define SOLVER_LEGENDRE_H

#include "space/legendre/tensor_grid.h"
#include "space/line/line.h"

typedef struct {
    const double *conductivity, *drift; /* VIEW_ELEMENTS along the axis; the drift may be NULL */
    const double *mass, *reaction;      /* on the unknowns */
    /* For each line's low ends, then its high ends; NULL on a ring. At an end that is not held,
     * conductivity du/dn + transfer u equals the wall value. Wall values are in the same order. */
    const double *transfer;
    const double *carried; /* adds carried u to the flux; like the drift, and only with one */
    /* Not zero at the unknowns whose values are given, which get zeros for their rows and columns.
     * May be NULL. */
    const double *pinned;
    /* At an end on an axis of symmetry, the drift's term is this times that of the diffusion. */
    double folds[2];
} weak_coefficients;

/* The grid must outlive the operator. Free *out whatever the status. */
solver_status legendre_lines_new(const tensor_grid *grid, size_t axis, const weak_coefficients *c,
                                 int threads, line_operator **out);

#endif
