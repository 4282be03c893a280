/* The Chebyshev series of exp(i angle x): its coefficients are J_0(angle), and then 2 J_k(angle).
 */
#ifndef SOLVER_REXI_BESSEL_H
#define SOLVER_REXI_BESSEL_H

#include <stddef.h>

size_t bessel_terms(double angle, double error);
void bessel_series(double angle, size_t terms, double *coefficients);

#endif
