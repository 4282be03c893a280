/* The rate and the Jacobian of a general problem on a cut grid. */
#ifndef RUNTIME_GRAM_STATE_H
#define RUNTIME_GRAM_STATE_H

#include "methods/cut/gram_problem.h"

/* Sets the evolution of a general problem. */
bool gram_state_init(gram_problem *p);

/* Finds the walls' data and values for a state. */
solver_status gram_state_walls(gram_problem *p, double time, const double *u);

/* A wave_problem's `accelerate`, with a gram_problem as its context. */
solver_status gram_state_accelerate(void *context, double time, const double *u,
                                    const double *velocity, const double *walls, double *out);

#endif
