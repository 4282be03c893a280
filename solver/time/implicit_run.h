/* A run in time on an implicit operator, by any scheme. */
#ifndef SOLVER_IMPLICIT_RUN_H
#define SOLVER_IMPLICIT_RUN_H

#include "operator/implicit.h"

typedef struct {
    double start;
    const double *initial; /* the state, and then its rate */
    size_t kept_count;
    const double *kept_times; /* rising, and all after the start */
    /* Is given the state and its rate at each of those, while the grid is theirs. */
    solver_status (*keep)(void *context, size_t index, motion at);
    void *context;

    double tolerance; /* for each step, in space and in time */
    double step;      /* the longest, if they are to be even; 0 to let them adapt */
    double most_work; /* it is SOLVER_TOO_LARGE if the operator's work is set to go far past this */

    /* For Radau steps alone. */
    /* Is given the state after each step, unless it is NULL. */
    solver_status (*watch)(void *context, double time, const double *state);
    size_t stages;     /* 0 to suit the tolerance */
    bool travels;      /* as a wave does, whose errors add up, so that more stages pay */
    double soft_delay; /* see soften_start; 0 to suit the tolerance */
    size_t stop_count;
    const double *stops; /* rising times that no step may cross */
} implicit_run;

typedef struct {
    size_t steps, stages;
    double time;      /* that was reached */
    double roughness; /* the largest error in space that no refinement could remove */
} implicit_outcome;

#endif
