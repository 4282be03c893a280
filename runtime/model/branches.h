/* The operations by which a formula switches between smooth branches from place to place. */
#ifndef RUNTIME_BRANCHES_H
#define RUNTIME_BRANCHES_H

#include "formula/formula.h"

/* Its branch depends on the place alone, and not through a computed field. */
bool switches_in_space(const formula *node);

/* Whether it has a branch for each whole number, and not just 0 and 1. */
bool has_many_branches(const formula *node);

/* The sides a and b of the test a < b that gives its branch 1. With many branches, the branch is
 * the floor of a. */
void switch_sides(formula_pool *pool, const formula *node, const formula *sides[2]);

/* Replaces one such node of a formula by a branch. */
const formula *formula_on_branch(formula_pool *pool, const formula *f, const formula *node,
                                 double branch);

/* Replaces every one by the branch that holds at a point. */
const formula *formula_near(formula_pool *pool, const formula *f,
                            const double point[MAX_DIMENSION]);

/* The same for a condition. A jump that runs along the wall is judged on the wall, unless the
 * equation has it too: then it belongs to a material, and is seen from inside. */
const formula *formula_along_wall(formula_pool *pool, const formula *f, const formula *equation,
                                  const double on_wall[MAX_DIMENSION],
                                  const double inside[MAX_DIMENSION]);

#endif
