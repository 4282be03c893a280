/* A cut problem with Gram operators. */
#ifndef RUNTIME_GRAM_PROBLEM_H
#define RUNTIME_GRAM_PROBLEM_H

#include "methods/corrections.h"
#include "methods/cut/cut_solve.h"
#include "space/gram/gram.h"

typedef struct {
    cut_problem cut;
    gram_purpose purpose;
    gram_grid *grid, *filter;                     /* the filter is for ADI waves */
    wall_condition *conditions, *next_conditions; /* NULL if every wall gives a value */
    bool general_walls;                           /* some wall's datum depends on its value */
    double *wall_data, *wall_values;
    formula_data rate; /* of a general problem */
    evolution evolution;
} gram_problem;

/* A general problem has no operators until it is linearised. Free the problem whatever the result.
 */
bool gram_problem_init(gram_problem *p, const request *r, const second_order *equation,
                       wall_check *check, double spacing, gram_purpose purpose, solution *out);
void gram_problem_free(gram_problem *p);

/* Builds the grid's closures, for the walls' values as last noted, unless they will still do. */
bool gram_problem_close(gram_problem *p, double time);
bool gram_problem_build_lines(gram_problem *p);

/* Sets the evolution of a general problem. */
bool gram_state_init(gram_problem *p);

/* Finds the walls' data and values for a state. */
solver_status gram_state_walls(gram_problem *p, double time, const double *u);

/* A wave_problem's `accelerate`, with a gram_problem as its context. */
solver_status gram_state_accelerate(void *context, double time, const double *u,
                                    const double *velocity, const double *walls, double *out);

/* The constant to add to a steady answer, so that what enters equals what leaves. */
bool gram_balance(const gram_problem *p, const solution *answer, double *shift);

bool gram_needs_direct_solve(const gram_problem *p);
bool gram_steady(gram_problem *p, solution *out);
bool gram_heat(gram_problem *p, const sdc_rule *rule, size_t steps, solution *out);

/* With NaN steps it takes `haste` times the longest that are stable. */
bool gram_waves(gram_problem *p, double steps, double haste, solution *out);

#endif
