/* u_tt = A u + f by the classical Runge-Kutta scheme, with a filter. */
#ifndef SOLVER_GRAM_WAVES_H
#define SOLVER_GRAM_WAVES_H

#include "space/gram/filter.h"

typedef struct {
    double start, end;
    size_t steps;
    const double *initial, *velocity;
    size_t kept_count;
    const double *kept_times; /* rising */
    double *const *kept;
    const gram_filter *filter;
    bool conserves; /* nothing adds energy, so growth is a fault */
    /* The acceleration, in place of the system's. May be NULL. */
    solver_status (*accelerate)(void *context, double time, const double *u, const double *velocity,
                                const double *walls, double *out);
    void *context;
    double *const *kept_rates; /* may be NULL */
} wave_problem;

/* The longest step that is stable. */
solver_status waves_step_limit(const solver_context *solver, const line_system *system,
                               double *limit);

solver_status waves_march(const solver_context *solver, const line_system *system,
                          const wave_problem *problem);

#endif
