/* A cut problem with Gram operators. */
#ifndef RUNTIME_GRAM_PROBLEM_H
#define RUNTIME_GRAM_PROBLEM_H

#include "gram/gram.h"
#include "plan/corrections.h"
#include "plan/cut_solve.h"

typedef struct {
    cut_problem cut;
    gram_purpose purpose;
    gram_grid *grid, *filter; /* the filter is for ADI waves */
} gram_problem;

/* Free the problem whatever the result. */
bool gram_problem_init(gram_problem *p, const request *r, const second_order *equation,
                       double spacing, gram_purpose purpose, solution *out);
void gram_problem_free(gram_problem *p);

bool gram_steady(gram_problem *p, solution *out);
bool gram_heat(gram_problem *p, const sdc_rule *rule, size_t steps, solution *out);

/* With NaN steps it takes `haste` times the longest that are stable. */
bool gram_waves(gram_problem *p, double steps, double haste, solution *out);

#endif
