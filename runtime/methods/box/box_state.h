/* The rate and the Jacobian of a general problem on a tensor grid. */
#ifndef RUNTIME_BOX_STATE_H
#define RUNTIME_BOX_STATE_H

#include "methods/box/box_problem.h"

typedef struct {
    box_problem *problem;
    box_data lower, mass, fluxes[MAX_DIMENSION], faces[MAX_DIMENSION][2];
    double *storage, *nodes, *work;
    evolution evolution;
} box_state;

/* The problem has no operators until it is linearised. Free the state whatever the result. */
bool box_state_init(box_state *s, box_problem *p);
void box_state_free(box_state *s);

#endif
