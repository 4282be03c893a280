/* One step of Radau collocation for an implicit operator. With Z the stages less the start, and D
 * the inverse of the tableau's matrix, y' = D Z / h at the nodes. Newton's method takes one
 * Jacobian for all the stages, so the eigenvectors of D part its system into one for each
 * eigenvalue, of which half are the conjugates of the rest (Hairer and Wanner, section IV.8).
 *
 * Deferred corrections on these nodes converge to the same polynomial. */
#ifndef SOLVER_RADAU_STAGES_H
#define SOLVER_RADAU_STAGES_H

#include "operator/implicit.h"
#include "time/radau/tableau.h"

enum { MOST_IMPLICIT_STAGES = 2 * FACTOR_SLOTS };

/* The vectors that follow the grid: the state and its rate at the start, a slope from which to
 * guess the stages, and then Z. */
enum { START, START_RATE, TREND, FIRST_STAGE };

typedef double stage_matrix[MOST_IMPLICIT_STAGES][MOST_IMPLICIT_STAGES];

typedef struct {
    implicit_operator *op;
    tableau rule;
    stage_matrix derivative, to_modes, from_modes;
    double complex eigenvalues[MOST_IMPLICIT_STAGES]; /* of each mode, or of a pair's first */

    state_block carried, work;
    size_t work_size;
    double factored_length; /* 0 if the factors are out of date */
    double contraction;     /* of the latest iteration */

    /* Given before each step. */
    double time, end, tolerance;
    bool is_searching; /* the unknowns with no time derivative may be far from their guesses */

    size_t iterations; /* that the step took */
} stage_solver;

/* The start is the two vectors of `initial`. Free it whatever the status. */
solver_status stage_solver_init(stage_solver *s, implicit_operator *op, size_t stages,
                                const double *initial);
void stage_solver_free(stage_solver *s);

void stages_guess(stage_solver *s);
solver_status stages_solve(stage_solver *s, bool *converged);

/* Of a step that has converged: its last state and rate, and the relative size of the last term of
 * its series in time. */
const double *stages_end(const stage_solver *s, size_t order);
double stages_tail(const stage_solver *s);
solver_status stages_find_leap(const stage_solver *s, bool *leapt);

/* Makes the end the start of the next step. */
void stages_advance(stage_solver *s);

static inline double *stages_carried(const stage_solver *s, size_t which)
{
    return s->carried.values + which * s->op->size;
}

#endif
