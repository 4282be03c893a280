/* The two kinds of run on an interval. Each refines by itself, and sets the solutions' errors. */
#ifndef RUNTIME_INTERVAL_RUN_H
#define RUNTIME_INTERVAL_RUN_H

#include "methods/interval/grid.h"

/* Reads and compiles the problem, and finds its breaks. Release it whatever the result. */
bool interval_prepare(const request *r, system_use use, interval_problem *p, strategy *out);
void interval_release(void *context);

bool interval_solve_steady(const request *r, const interval_problem *p, solution *out);

/* A given step is multiplied by `stretch`. */
bool interval_march(const request *r, const interval_problem *p, double stretch, solution *out);

/* It is an error if a floating field has no solution. Otherwise this says that it floats. */
bool judge_balance(const request *r, const interval_problem *p, double imbalance, double error);

#endif
