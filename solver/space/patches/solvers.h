/* The direct solvers and the systems that an element operator has. */
#ifndef SOLVER_PATCH_SOLVERS_H
#define SOLVER_PATCH_SOLVERS_H

#include "operator/skew.h"
#include "space/patches/elements.h"

/* Nested dissection, on a rectangle of elements. Free *out whatever the status. */
solver_status dissection_solver_new(const element_operator *op, shifted_solver **out);

/* On a Fourier grid with constant coefficients, where K is diagonal. */
solver_status diagonal_solver_new(const element_operator *op, shifted_solver **out);

/* Solves K u = g in place. SOLVER_SINGULAR if K is so to rounding, as at a resonance. */
solver_status shifted_solve_steady(const shifted_solver *s, double *u);

/* The state is (eta, u, v), with eta' = a u_x + b v_y, u' = a eta_x + f v and v' = b eta_y - f u.
 * The grid is periodic, and K = f^2 - a^2 d^2/dx^2 - b^2 d^2/dy^2 with unit mass. */
skew_system water_system(const element_operator *op, double a, double b, double f);

#endif
