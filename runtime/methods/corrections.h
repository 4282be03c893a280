/* Deferred corrections, with their errors and warnings. */
#ifndef RUNTIME_CORRECTIONS_H
#define RUNTIME_CORRECTIONS_H

#include "methods/method.h"
#include "space/line/line.h"
#include "time/sdc/sdc.h"

typedef struct {
    sdc_rule rule;
    double steps; /* 0 to let them adapt */
    bool fixed;
} corrections;

/* Reads time = sdc, or chooses it. It is an error if the rule is unstable for diffusion. */
bool corrections_read(const request *r, corrections *out);

step_choice corrections_choice(const corrections *c);

/* The count of even steps for a run of a refinement, or 0 if they adapt. */
double corrections_steps(const request *r, const corrections *c, double fineness,
                         double most_reaction);

/* Refuses, or warns of, even steps that cannot follow the reaction or the data. */
bool corrections_check(const request *r, size_t steps, double most_reaction, bool *unresolved);

/* Adds to the solution's method, and sets its steps and work. The problem needs only its rule,
 * steps, initial state, kept arrays and smoothing. */
bool corrections_march(const request *r, discrete_operator *op, sdc_problem *march, solution *out);

/* The same on line operators. */
bool corrections_march_lines(const request *r, const evolution *e, sdc_problem *march,
                             solution *out);

#endif
