/* The near-best unitary approximation to exp(z) on the imaginary axis:
 *
 *     r(z) = product over poles of (conj p + z) / (p - z).
 *
 * Its size is exactly 1 on the whole axis. The poles come in conjugate pairs. */
#ifndef SOLVER_UNITARY_H
#define SOLVER_UNITARY_H

#include <complex.h>

#include "base/base.h"

enum { MAX_UNITARY_PAIRS = 40 };
#define UNITARY_FLOOR 2e-12 /* the least error that is aimed for */

typedef struct {
    size_t pairs;
    double band, error;                      /* the error is the largest for |z| <= band */
    double complex poles[MAX_UNITARY_PAIRS]; /* those above the real axis */
} unitary_product;

/* The pairs that this band and error take, which may be more than a product can hold. */
size_t unitary_pairs(double band, double error);

/* The product's band is as wide as its pairs allow, so at least that asked for. */
solver_status unitary_init(unitary_product *r, double band, double error);

double complex unitary_value(const unitary_product *r, double complex z);

#endif
