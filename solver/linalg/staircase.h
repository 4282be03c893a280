/* An almost block diagonal system. The unknowns come in blocks of one width, and each row of step i
 * involves only blocks i and i + 1. Elimination goes step by step with scaled partial pivoting, and
 * the rows that a step leaves over join the next (de Boor and Weiss, SOLVEBLOK). */
#ifndef SOLVER_STAIRCASE_H
#define SOLVER_STAIRCASE_H

#include <complex.h>

#include "base/base.h"

/* It starts as zeros. The last step has one block, and no rows but those left over. */
typedef struct {
    size_t width, steps, capacity;
    size_t *rows;            /* of each step, with those that it inherits */
    double complex *entries; /* for each step, up to 2 width rows of 2 width */
    size_t *swaps;
    double *scales;
} staircase;

solver_status staircase_reset(staircase *s, size_t width, size_t blocks);
void staircase_free(staircase *s);

/* The next row of a step, as zeros. Every step but the last has at least `width` of its own, and in
 * all there are as many rows as unknowns. */
double complex *staircase_add_row(staircase *s, size_t step);

/* Call it for each step in order, once that has its rows. The weights are the sizes of the
 * unknowns in a block, roughly. */
solver_status staircase_eliminate(staircase *s, size_t step, const double *weights);

/* The right side, in the order in which the rows were added, is replaced by the solution. */
void staircase_solve(const staircase *s, double complex *x);

#endif
