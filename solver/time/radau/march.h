/* Initial-value problems in time alone, stiff or not, of index at most 1. */
#ifndef SOLVER_RADAU_MARCH_H
#define SOLVER_RADAU_MARCH_H

#include "base/list.h"
#include "operator/levels.h"
#include "time/radau/system.h"

typedef struct {
    const ode_system *system;
    double start, end;
    double initial[MOST_ODE_UNKNOWNS][ODE_JET]; /* the derivatives below each unknown's highest */
    size_t stop_count;
    const double *stops; /* rising times that no step may cross */
    level_source levels;
    memory_gauge memory;
} ode_problem;

/* A Chebyshev series for each unknown on each step. */
typedef struct {
    size_t size, terms;
    LIST_OF(double) times; /* the ends of the steps, the start included */
    LIST_OF(double) series[MOST_ODE_UNKNOWNS];
    double sizes[MOST_ODE_UNKNOWNS];    /* the largest magnitudes */
    double rounding[MOST_ODE_UNKNOWNS]; /* the sum of what each step left */
    double last[MOST_ODE_UNKNOWNS];     /* the values at the latest time */
} trajectory;

/* One run, in which each step has this relative error. It is SOLVER_NOT_CONVERGED if the steps
 * shrink to nothing, and SOLVER_TOO_LARGE if there are too many; *out then says how far it came.
 * Free it whatever the status. */
solver_status radau_march(const solver_context *solver, const ode_problem *problem,
                          double tolerance, trajectory *out);
void trajectory_free(trajectory *t);

#endif
