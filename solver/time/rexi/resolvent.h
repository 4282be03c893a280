/* A linear implicit operator with fixed coefficients and data stands for z' = L z + b, where z is
 * the state, and its rate too if there are second derivatives in time. Its mass may be singular, so
 * L is known only through the change that an implicit Euler step of length 1 / shift makes:
 *
 *     inverse(shift - L) (L z + b). */
#ifndef SOLVER_REXI_RESOLVENT_H
#define SOLVER_REXI_RESOLVENT_H

#include "operator/implicit.h"

typedef struct {
    implicit_operator *op;
    size_t size; /* of z */
    double time;
    double complex shifts[FACTOR_SLOTS];
    state_block work;
} resolvent;

/* Free it whatever the status. */
solver_status resolvent_init(resolvent *r, implicit_operator *op, double time, const double *state);
void resolvent_free(resolvent *r);

solver_status resolvent_factor(resolvent *r, size_t slot, double complex shift);

/* b is multiplied by `source`. With a real shift there is no imaginary part, and that is NULL. */
solver_status resolvent_change(resolvent *r, size_t slot, const double *z, double source,
                               double *real, double *imaginary);

/* Whether the slowest modes of L neither grow nor decay over a run. They are found by Arnoldi's
 * method on the resolvent. */
solver_status resolvent_conserves_energy(resolvent *r, double duration, bool *out);

#endif
