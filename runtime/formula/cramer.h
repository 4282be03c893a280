/* Small linear systems whose entries are formulas. Cramer's rule needs no pivots, which would have
 * to change from place to place. */
#ifndef RUNTIME_CRAMER_H
#define RUNTIME_CRAMER_H

#include "formula/formula.h"

enum { MOST_CRAMER_ROWS = 16, LARGEST_CRAMER_BLOCK = 6 };

typedef struct {
    size_t size;
    const formula *entries[MOST_CRAMER_ROWS][MOST_CRAMER_ROWS], *sides[MOST_CRAMER_ROWS];
} formula_system;

typedef struct {
    const formula *values[MOST_CRAMER_ROWS];
    const formula *determinants[MOST_CRAMER_ROWS]; /* of the block that each unknown is in */
} formula_solution;

/* False if more than LARGEST_CRAMER_BLOCK unknowns are coupled. No entry may be NULL. */
bool cramer_solve(formula_pool *pool, const formula_system *system, formula_solution *out);

#endif
