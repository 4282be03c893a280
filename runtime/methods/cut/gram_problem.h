/* A cut problem with Gram operators. */
#ifndef RUNTIME_GRAM_PROBLEM_H
#define RUNTIME_GRAM_PROBLEM_H

#include "methods/cut/cut_problem.h"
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

#endif
