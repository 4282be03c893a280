/* An operator K that is symmetric in some inner product, as waves have. It is all that the
 * exponentials know of a discretisation, with the solvers of shifted.h. */
#ifndef SOLVER_SELF_ADJOINT_H
#define SOLVER_SELF_ADJOINT_H

#include "base/base.h"

typedef struct self_adjoint_operator self_adjoint_operator;
struct self_adjoint_operator {
    size_t size;
    /* y += a K x. `work` holds two vectors. */
    void (*apply)(const self_adjoint_operator *op, double a, const double *x, double *y,
                  double *work);
    double (*dot)(const self_adjoint_operator *op, const double *x, const double *y);
    /* Projects on the space that K acts in, where vectors have more entries than that has
     * dimensions. */
    void (*project)(const self_adjoint_operator *op, double *x);
    /* A vector of that space in which every mode is about equally strong. */
    void (*noise)(const self_adjoint_operator *op, double *x);
};

#endif
