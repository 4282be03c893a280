/* Whether the steps on a cut grid can see the problem. */
#ifndef RUNTIME_CUT_STEPS_H
#define RUNTIME_CUT_STEPS_H

#include "methods/cut/cut_problem.h"

/* A lower bound, roughly, on the rate at which any mode of a heat problem decays. */
double slowest_decay(const cut_problem *p);

/* Warns of data that change too fast to be seen by so many evenly spaced samples. */
bool check_sampling(cut_problem *p, size_t samples);

/* Refuses, or warns of, ADI steps that cannot follow the equation or its data. */
bool check_steps(cut_problem *p, size_t steps);

/* It is an error if the count of steps is beyond any run. Adds the scheme in time to the solution's
 * method, and sets its steps. */
bool cut_adopt_steps(const request *r, double steps, const message *scheme_name, solution *out);

#endif
