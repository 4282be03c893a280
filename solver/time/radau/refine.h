/* Runs with ever tighter steps, until two agree: errors may grow, so no one run can bound its own.
 */
#ifndef SOLVER_RADAU_REFINE_H
#define SOLVER_RADAU_REFINE_H

#include "time/radau/march.h"

typedef struct {
    double errors[MOST_ODE_UNKNOWNS]; /* over the whole run, relative to each unknown's size */
    double reliable_until;            /* the time up to which all are within the tolerance */
    size_t runs;
} ode_accuracy;

/* The status and *out are as for radau_march. */
solver_status radau_solve(const solver_context *solver, const ode_problem *problem,
                          double tolerance, trajectory *out, ode_accuracy *accuracy);

#endif
