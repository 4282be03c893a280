/* A discrete operator as a resolvent, with a fixed shift and an iteration for each solve. The
 * operator is F(u) = (A + shift B) u + B 1, with its rows scaled in any way, and B is diagonal. */
#ifndef SOLVER_ITERATED_H
#define SOLVER_ITERATED_H

#include "operator/resolvent.h"
#include "steady/linear.h"

typedef struct {
    resolvent base;
    solver_context solver;
    discrete_operator *equation;
    linear_options options;
    double iteration_work;
    double *mass, *load;
    double *weights; /* of a quadrature; all 1 until the caller sets them */
} iterated_resolvent;

/* Its solver, equation, options and work have been set. Free it whatever the status. */
solver_status iterated_resolvent_init(iterated_resolvent *op, double shift);
void iterated_resolvent_free(iterated_resolvent *op);

#endif
