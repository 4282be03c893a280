/* Solving a box problem that has been discretised. */
#ifndef RUNTIME_BOX_SOLVE_H
#define RUNTIME_BOX_SOLVE_H

#include "plan/box_problem.h"
#include "sdc/rule.h"

/* `unresolved` is set if a warning has said that the answer may be wholly wrong. */
bool box_march(box_problem *p, const sdc_rule *rule, size_t steps, bool *unresolved, solution *out);
bool box_iterate(box_problem *p, solution *out);

#endif
