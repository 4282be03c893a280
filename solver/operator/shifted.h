/* Direct solvers of (K + shift) u = g, for a self-adjoint operator and many complex shifts.
 *
 * Each works in a basis of its own, which a caller enters once for any number of solves. A complex
 * vector with several columns has, for each entry, a real and an imaginary part of each column. */
#ifndef SOLVER_SHIFTED_H
#define SOLVER_SHIFTED_H

#include <complex.h>

#include "operator/self_adjoint.h"

enum { MAX_COLUMNS = 2 };

typedef struct shifted_solver shifted_solver;
struct shifted_solver {
    const self_adjoint_operator *op;
    size_t size;           /* of a real vector in its basis */
    size_t factor_size;    /* the doubles in one shift's factors */
    size_t work_size;      /* the doubles that enter, leave and solve need */
    double shared_bytes;   /* that `prepare` allocates */
    double building_bytes; /* that each call of `factor` needs for a time */

    /* The work that all shifts share, which comes before the calls below. Those are safe from
     * several threads. */
    solver_status (*prepare)(shifted_solver *self, const solver_context *solver);
    void (*enter)(const shifted_solver *self, const double *values, double *modes, double *work);
    void (*leave)(const shifted_solver *self, const double *modes, double *values, double *work);
    solver_status (*factor)(const shifted_solver *self, double complex shift, double *factors);
    void (*solve)(const shifted_solver *self, const double *factors, size_t columns, double *x,
                  double *work);
    void (*destroy)(shifted_solver *self);
};

static inline void shifted_solver_free(shifted_solver *s)
{
    if (s)
        s->destroy(s);
}

/* Writes 1 / (values + shift), as complex pairs. */
solver_status shifted_invert(size_t count, const double *values, double complex shift, double *out);

/* Multiplies `run` complex numbers in a row by each of `count` factors. */
void shifted_scale(size_t count, size_t run, const double *factors, double *x);

#endif
