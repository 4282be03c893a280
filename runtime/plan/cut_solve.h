/* Solving a cut problem whose line operators are in place. */
#ifndef RUNTIME_CUT_SOLVE_H
#define RUNTIME_CUT_SOLVE_H

#include "plan/cut_problem.h"
#include "plan/iterate.h"

/* A lower bound, roughly, on the rate at which any mode of a heat problem decays. */
double slowest_decay(const cut_problem *p);

/* Refuses, or warns of, steps that cannot follow the equation or its data. */
bool check_steps(cut_problem *p, size_t steps);

bool cut_march(cut_problem *p, size_t steps, size_t runs);
bool cut_iterate(cut_problem *p, size_t *iterations);

#endif
