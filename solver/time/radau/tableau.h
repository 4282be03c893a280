/* Collocation at Radau's nodes, on the unit interval. With s stages a step's end has order 2 s - 1,
 * and the polynomial between has order s + 1 (Hairer and Wanner, Solving Ordinary Differential
 * Equations II). */
#ifndef SOLVER_RADAU_TABLEAU_H
#define SOLVER_RADAU_TABLEAU_H

#include "time/radau/system.h"

enum { MOST_STAGES = 12 };

typedef struct {
    size_t stages;
    double nodes[MOST_STAGES];
    /* Matrix k integrates values at the nodes k times, from the start. */
    double integrals[ODE_JET][MOST_STAGES][MOST_STAGES];
    double columns[ODE_JET][MOST_STAGES][MOST_STAGES]; /* the same, transposed */
    /* From values at the nodes to Chebyshev terms: of their polynomial, and of its integral. */
    double to_series[2][MOST_STAGES + 1][MOST_STAGES];
} tableau;

void tableau_init(tableau *t, size_t stages);

#endif
