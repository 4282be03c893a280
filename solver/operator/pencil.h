/* A linear problem M u' + K u = b(t), or the same with u'', where K and M are symmetric and do not
 * change. A Dirichlet condition is a row with no mass, whose datum is in b. Vectors that are given
 * together follow one another. */
#ifndef SOLVER_PENCIL_H
#define SOLVER_PENCIL_H

#include "base/base.h"

typedef struct pencil pencil;
struct pencil {
    size_t size;
    size_t time_order;
    bool steady_data;
    double typical; /* an eigenvalue of K over M whose mode the discretisation resolves well */
    solver_status (*data)(pencil *p, double time, double *b);
    solver_status (*apply_mass)(pencil *p, size_t columns, const double *x, double *y);
    /* Factors K + shift M, and writes its diagonal. SOLVER_SINGULAR unless it is definite. */
    solver_status (*factor)(pencil *p, double shift, double *diagonal);
    solver_status (*solve)(pencil *p, size_t columns, const double *b, double *x);
};

#endif
