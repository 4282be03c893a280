/* Heat and waves by a rational function with one repeated pole, which the data choose. The problem
 * is projected on the Krylov space of one factorisation, and the projection is solved exactly, at
 * any number of times. A run that needs too large a space is cut into windows. */
#ifndef SOLVER_PROJECTION_H
#define SOLVER_PROJECTION_H

#include "operator/pencil.h"

typedef struct {
    double start, longest_window, tolerance;
    double noise; /* the part of the initial data that is unresolved, and so cannot converge */
    double room;  /* the bytes that the Krylov space may take */
    double *moments[2]; /* M u and M u' at the start; they are destroyed */
    size_t stop_count, kept_count;
    const double *stops, *kept_times; /* both rise, and the last kept time ends the run */
    /* The velocity is NULL for heat. No time at the very start is passed on. */
    solver_status (*keep)(void *context, size_t index, const double *u, const double *velocity);
    void *context;
} projection_problem;

typedef struct {
    size_t windows, solves;
    double error; /* relative */
} projection_result;

/* SOLVER_SINGULAR or SOLVER_NOT_CONVERGED if the problem does not suit it. */
solver_status projection_march(const solver_context *solver, pencil *p,
                               const projection_problem *problem, projection_result *result);

#endif
