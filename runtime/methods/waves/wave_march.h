/* Running a wave, or shallow water, on an element operator. */
#ifndef RUNTIME_WAVE_MARCH_H
#define RUNTIME_WAVE_MARCH_H

#include "methods/waves/patch_problem.h"
#include "time/rexi/spectrum.h"

/* What passes from each run of a refinement to the next. */
typedef struct {
    double step_factor; /* multiplies the step of rk4 */
    double shrinkage;   /* the least size of a kept state, over the largest */
    double error;       /* of rexi, which all runs share, so that comparing them cannot show it */
} wave_history;

typedef struct {
    element_problem *problem;
    wave_history *history;
    skew_system system;
    skew_run run;
    double drift[2];    /* of a wave that nothing anchors: its mean and the rate of that */
    double size;        /* the largest of any state that was kept, or started from */
    double least;       /* and the least of those that were kept */
    double aim;         /* the error that the scheme in time may add, relative to `size` */
    spectrum *spectrum; /* NULL until it is measured */
    stepper *stepper;
    size_t steps;
    double work;         /* in applications of the operator */
    message description; /* of the scheme in time */
} wave_march;

/* Adds the scheme in time to out->method. */
bool wave_solve(element_problem *p, wave_history *history, solution *out);

#endif
