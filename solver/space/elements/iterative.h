/* Conjugate gradients for a definite system on tetrahedra whose factors would not fit in memory.
 *
 * The preconditioner adds a direct solve with the functions of low degree to a smoother. That
 * solves inside each cell, and then with the Schur complement on the functions around each edge
 * (Schoberl, Melenk, Pechstein and Zaglmayr, "Additive Schwarz preconditioning for p-version
 * triangular and tetrahedral finite elements"). */
#ifndef SOLVER_ELEMENT_ITERATIVE_H
#define SOLVER_ELEMENT_ITERATIVE_H

#include "space/elements/factors.h"

/* Sets f->iterative, for factors whose cells are laid out. SOLVER_TOO_LARGE if even that takes more
 * than `room` bytes, or if the system proves not to be definite. */
solver_status iterative_init(element_factors *f, double room);
void iterative_free(iterative_solver *it);

/* In place. */
solver_status iterative_solve(const element_factors *f, double *x);

#endif
