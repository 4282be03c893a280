/* Waves on Gram operators, by rk4. */
#ifndef RUNTIME_GRAM_WAVES_H
#define RUNTIME_GRAM_WAVES_H

#include "methods/cut/gram_problem.h"

/* With NaN steps, a step is `step_factor` times the longest that is stable. */
bool gram_waves(gram_problem *p, double steps, double step_factor, solution *out);

#endif
