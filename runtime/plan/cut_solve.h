/* Solving a cut problem whose line operators are in place. */
#ifndef RUNTIME_CUT_SOLVE_H
#define RUNTIME_CUT_SOLVE_H

#include "plan/cut_problem.h"

enum { STEADY_RESTART = 40 };

bool cut_march(cut_problem *p, size_t steps, size_t runs);
bool cut_iterate(cut_problem *p, size_t *iterations);

#endif
