/* u_t = sum(A_k) u + f by spectral deferred corrections, on any line operators. */
#ifndef SOLVER_SDC_H
#define SOLVER_SDC_H

#include "line/line.h"
#include "sdc/rule.h"

typedef struct {
    const sdc_rule *rule;
    double start, end;
    size_t steps;
    double tolerance; /* for what LU sweeps leave, over the whole run */
    const double *initial;
    size_t kept_count;
    const double *kept_times; /* rising */
    double *const *kept;
} sdc_problem;

/* `left` receives an estimate of the relative error that the sweeps have left. */
solver_status sdc_march(const solver_context *solver, const line_system *system,
                        const sdc_problem *problem, double *left);

#endif
