/* A run of dU/dt = L U + F(t), and the schemes that step it. */
#ifndef SOLVER_SKEW_RUN_H
#define SOLVER_SKEW_RUN_H

#include "operator/skew.h"

typedef struct {
    const solver_context *solver;
    const skew_system *system;
    double highest; /* frequency */
    double start, end, tolerance;
    double *state;
    const double *steady; /* F at the start, or NULL if that is zero */
    data_source forcing;  /* F, if it changes */

    size_t switch_count, kept_count; /* of rising times: where F may jump, and to be kept */
    const double *switches, *kept_times;
    solver_status (*keep)(void *context, size_t index, const double *state);
    void *context;
} skew_run;

static inline bool run_is_driven(const skew_run *run)
{
    return run->forcing.fill && !run->forcing.steady;
}

/* F(time) - F(start). */
solver_status run_forcing_change(const skew_run *run, double time, double *out);

typedef struct stepper stepper;
struct stepper {
    const skew_run *run;
    double step;
    stepper *between; /* if it can only take whole steps: another, for the times between them */
    double missed;    /* the largest part of the forcing that a step could not follow */
    /* Takes a state from `time` to `time + span`, which is at most a step later. */
    solver_status (*advance)(stepper *self, double time, double span, double *state);
    void (*destroy)(stepper *self);
};

/* Free *out whatever the status. */
solver_status rk4_new(const skew_run *run, double step, stepper **out);
solver_status polyexp_new(const skew_run *run, double step, stepper **out);
void stepper_free(stepper *s);

#define RK4_LIMIT 2.8284271247461903 /* on step * frequency */

/* The size of RK4's growth factor over a step, where step * rate is z. */
double rk4_amplification(double complex z);

/* Takes `steps` steps, and breaks them at the kept times and the switches. */
solver_status run_march(stepper *s, size_t steps);

/* The part of the run that is done at a time. */
static inline double run_fraction(const skew_run *run, double time)
{
    return (time - run->start) / (run->end - run->start);
}

#endif
