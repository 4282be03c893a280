/* One step of collocation. Its unknowns are each function's highest derivative at the nodes, from
 * which the lower ones follow by integration. */
#ifndef SOLVER_RADAU_STEP_H
#define SOLVER_RADAU_STEP_H

#include "time/radau/tableau.h"

enum { MOST_STAGE_UNKNOWNS = MOST_ODE_UNKNOWNS * MOST_STAGES };

typedef struct {
    const ode_system *system;
    tableau rule;

    /* Given before each step. The highest derivative at the start is only a first guess. */
    double time, end;
    double start[MOST_ODE_UNKNOWNS][ODE_JET];
    double trends[MOST_ODE_UNKNOWNS]; /* of the highest derivatives, for the guess */
    double tolerance;
    double least_sizes[MOST_ODE_UNKNOWNS]; /* errors are relative to this where y is smaller */

    /* Found by it. */
    double jets[MOST_ODE_UNKNOWNS][ODE_JET][MOST_STAGES];
    double sizes[MOST_ODE_UNKNOWNS];    /* the largest magnitudes within the step */
    double rounding[MOST_ODE_UNKNOWNS]; /* the error that rounding in the equations leaves */

    double (*results)[MOST_STAGES];
    const double
        *inputs[MOST_ODE_UNKNOWNS * ODE_JET]; /* these two point to the jets and the results */
    double *outputs[MOST_ODE_UNKNOWNS + MOST_ODE_ENTRIES];
    size_t padded; /* the matrix's size, which is a multiple of QUAD */
    double *matrix;
    double sides[MOST_STAGE_UNKNOWNS];
    double noise[MOST_ODE_UNKNOWNS]; /* the effect of a change as large as all the terms */
} radau_step;

/* Free *out whatever the status. */
solver_status radau_step_new(const ode_system *system, size_t stages, double tolerance,
                             radau_step **out);
void radau_step_free(radau_step *s);

/* By Newton's method. Sets *converged, which a shorter step may make true. */
solver_status radau_step_solve(radau_step *s, size_t most_matrices, bool *converged);

/* What the step may add to an unknown's error. */
double radau_step_allowance(const radau_step *s, size_t unknown);

/* An unknown's Chebyshev series on the step, which has one term more than there are stages. */
void radau_step_series(const radau_step *s, size_t unknown, double *series);

#endif
