/* Gaussian quadrature rules on [0, 1], with rising nodes. */
#ifndef SOLVER_QUADRATURE_H
#define SOLVER_QUADRATURE_H

#include <stddef.h>

/* The value is how many ends are nodes: Radau's rule has the right one. */
typedef enum { RULE_GAUSS, RULE_RADAU, RULE_LOBATTO } quadrature_kind;

void quadrature_rule(quadrature_kind kind, size_t count, double *nodes, double *weights);

#endif
