/* An eigenproblem (A + mu B) x = 0, as the operator T = inverse(A + shift B) B. The eigenvalues of
 * T are theta = 1 / (shift - mu), so the largest belong to the mu nearest to the shift. Where B is
 * singular, the infinite mu have theta = 0.
 *
 * Vectors follow one another. A complex one is two columns: its real and its imaginary part. */
#ifndef SOLVER_OPERATOR_RESOLVENT_H
#define SOLVER_OPERATOR_RESOLVENT_H

#include <complex.h>

#include "base/base.h"

typedef struct resolvent resolvent;
struct resolvent {
    size_t size;     /* of a column */
    bool is_complex; /* its vectors are */
    /* A and B are symmetric, and the weight W is B. The search clears this if B is indefinite. */
    bool is_self_adjoint;
    double complex shift;
    double rounding; /* the relative error of applying T, where that has been measured */
    double work;     /* so far, in seconds of a nominal machine */

    /* Sets the shift, or only its real part if that is all it can take. NULL if it is fixed. */
    solver_status (*move)(resolvent *op, double complex shift);
    /* y = T x, for so many vectors. `weighted` is W x. */
    solver_status (*apply)(resolvent *op, size_t count, const double *x, const double *weighted,
                           double *y);
    /* y = W x, for so many columns. W is real and symmetric, and x* W x is positive for every mode.
     */
    solver_status (*weigh)(resolvent *op, size_t columns, const double *x, double *y);
    /* Fits W to the units of the unknowns, from a typical vector. May be NULL. */
    void (*balance)(resolvent *op, const double *x);
};

static inline size_t resolvent_parts(const resolvent *op)
{
    return op->is_complex ? 2 : 1;
}

/* The weight of each unknown in W, from its typical size. Only those that B acts on have any. */
void weights_for_sizes(size_t count, const double *sizes, const bool *is_in_mass, double *weights);

/* Raises the size of each unknown in one mode to a part of what is typical beside the others, so
 * that one which is zero has something for its error to be relative to. */
void raise_mode_sizes(size_t count, const double *typical, double *sizes);

#endif
