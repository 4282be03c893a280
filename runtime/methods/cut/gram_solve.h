/* Steady problems and heat on Gram operators. */
#ifndef RUNTIME_GRAM_SOLVE_H
#define RUNTIME_GRAM_SOLVE_H

#include "methods/cut/gram_problem.h"
#include "time/sdc/rule.h"

bool gram_needs_direct_solve(const gram_problem *p);
bool gram_steady(gram_problem *p, solution *out);
bool gram_heat(gram_problem *p, const sdc_rule *rule, size_t steps, solution *out);

#endif
