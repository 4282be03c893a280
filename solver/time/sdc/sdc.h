/* M du/dt = F(t, u) by spectral deferred corrections. With a mass, the rule must be one that
 * adapts. */
#ifndef SOLVER_SDC_H
#define SOLVER_SDC_H

#include "operator/levels.h"
#include "operator/operator.h"
#include "time/sdc/rule.h"

typedef struct {
    const sdc_rule *rule;
    double start, end;
    size_t steps; /* 0 to let them adapt, which needs Radau's nodes and LU sweeps */
    /* Relative. For fixed steps it bounds what the sweeps leave over the whole run, and otherwise
     * the error of each step. */
    double tolerance;
    const double *initial;
    size_t kept_count;
    const double *kept_times; /* rising */
    double *const *kept;
    size_t stop_count;
    const double *stops; /* rising times that no adaptive step may cross */
    level_source levels; /* may be empty */
    double first_step;   /* to try; 0 for the whole run */
    bool smoothing;      /* errors only diffuse, so those that will have decayed need not count */
} sdc_problem;

typedef struct {
    size_t steps;
    size_t solves;     /* implicit ones, as a measure of the work */
    double left;       /* an estimate of the relative error that the sweeps have left */
    double time, size; /* the time reached, and the largest |u| then */
    double visited[2]; /* the least and the greatest u at the ends of a nonlinear problem's steps */
} sdc_result;

/* With SOLVER_NOT_CONVERGED or SOLVER_UNSTABLE the result says where the run ended. */
solver_status sdc_march(const solver_context *solver, discrete_operator *op,
                        const sdc_problem *problem, sdc_result *result);

#endif
