/* Rough solves of (sigma - sum(A_k)) d = r, by a cycle of alternating-direction steps. One cycle
 * gains about a digit. Its shifts come from one ladder, so that every sigma shares their factors.
 */
#ifndef SOLVER_ADI_CYCLE_H
#define SOLVER_ADI_CYCLE_H

#include "space/line/separable.h"

enum { MAX_RUNGS = 48 };

typedef struct {
    double shift;
    size_t last_use;
    line_factors *factors[MAX_DIMENSION];
} rung;

typedef struct {
    int threads;
    size_t dimension, points, uses;
    line_operator *const *axes;
    rung rungs[MAX_RUNGS];
    double *residual, *change;
    separable_solver direct; /* in place of the steps, where the axes allow */
} adi_cycle;

/* Free the cycle whatever the status. */
solver_status cycle_init(adi_cycle *cycle, int threads, size_t dimension, size_t points,
                         line_operator *const *axes);
void cycle_free(adi_cycle *cycle);

/* Drops the factors. Call it before the operators change. */
void cycle_forget(adi_cycle *cycle);

/* The factors of I - shift A_k, which last until MAX_RUNGS other shifts have been asked for. */
solver_status cycle_factors(adi_cycle *cycle, double shift, line_factors *const **factors);

/* `d` is another array than `r`. */
solver_status cycle_run(adi_cycle *cycle, double sigma, const double *r, double *d);

#endif
