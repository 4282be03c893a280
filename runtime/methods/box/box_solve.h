/* Solving a box problem whose operators, or whose state, are in place. */
#ifndef RUNTIME_BOX_SOLVE_H
#define RUNTIME_BOX_SOLVE_H

#include "methods/box/box_problem.h"
#include "time/sdc/rule.h"

bool box_march(box_problem *p, const evolution *e, const sdc_rule *rule, size_t steps,
               bool *unresolved, solution *out);
bool box_iterate(box_problem *p, const evolution *e, solution *out);

#endif
