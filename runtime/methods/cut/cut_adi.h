/* time = adi, on a cut grid. */
#ifndef RUNTIME_CUT_ADI_H
#define RUNTIME_CUT_ADI_H

#include "methods/cut/cut_problem.h"

/* Reads time = adi. `steps` is NaN if no step was given. */
void cut_adi_read(const request *r, const second_order *equation, double *steps, size_t *runs);
double cut_adi_usual_steps(const cut_problem *p);

/* Adds to the solution's method, and sets its steps. */
bool cut_adi_solve(cut_problem *p, double steps, size_t runs, solution *out);

#endif
