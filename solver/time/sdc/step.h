/* One step: what fixed and adaptive runs share. */
#ifndef SOLVER_SDC_STEP_H
#define SOLVER_SDC_STEP_H

#include "base/vector.h"
#include "linalg/anderson.h"
#include "time/sdc/implicit.h"
#include "time/sdc/sdc.h"

/* The arrays of the nodes follow one another in memory. */
typedef struct {
    const solver_context *solver;
    discrete_operator *op;
    const sdc_rule *rule;
    sdc_result *result;
    double time, step; /* the start of this step, and its length */
    double done;       /* the fraction of the run before it */
    size_t sweeps;     /* that the last step took */
    implicit_solver implicit;
    anderson mixer;
    double *u[SDC_POINTS], *rate[SDC_POINTS], *residual[SDC_POINTS];
    double *work;
} sdc_step;

/* Free the stepper whatever the status. */
solver_status sdc_step_init(sdc_step *s, const solver_context *solver, discrete_operator *op,
                            const sdc_rule *rule, sdc_result *result);
void sdc_step_free(sdc_step *s);

static inline void sdc_combine(const sdc_step *s, double a, const double *x, double b, double *y)
{
    vector_combine(s->solver->threads, s->op->size, a, x, b, y);
}

/* Brings a nonlinear problem's operators up to the start of the step. */
solver_status sdc_linearise(sdc_step *s);

/* Sets rate[i] to F at node i. Where there is a mass M, it is F - M du/dt, for the step's
 * polynomial u. */
solver_status sdc_rate(const sdc_step *s, size_t i);

/* Adds a du/dt at node i to `sum`, for the step's polynomial u. */
void sdc_add_slope(const sdc_step *s, size_t i, double a, double *sum);

/* The operator must have a split step. */
solver_status step_with_euler(sdc_step *s);

/* Sweeps until what is left, relative to u, is within the target or at rounding error. */
solver_status step_with_lu(sdc_step *s, double target, size_t most_sweeps, double *left);

void sdc_interpolate(const sdc_step *s, double fraction, double *out);

solver_status march_adaptively(sdc_step *s, const sdc_problem *problem);

#endif
