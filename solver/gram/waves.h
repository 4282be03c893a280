/* u_tt = A u + f by the classical Runge-Kutta scheme, with a filter. */
#ifndef SOLVER_GRAM_WAVES_H
#define SOLVER_GRAM_WAVES_H

#include "gram/filter.h"

typedef struct {
    double start, end;
    size_t steps;
    const double *initial, *velocity;
    size_t kept_count;
    const double *kept_times; /* rising */
    double *const *kept;
    const gram_filter *filter;
    bool conserves; /* nothing adds energy, so growth is a fault */
} wave_problem;

/* The longest step that is stable. */
solver_status waves_step_limit(const solver_context *solver, const line_system *system,
                               double *limit);

solver_status waves_march(const solver_context *solver, const evolution *e,
                          const wave_problem *problem);

#endif
