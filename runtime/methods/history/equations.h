/* The equations of a problem in time alone, compiled with their derivatives. */
#ifndef RUNTIME_TIME_EQUATIONS_H
#define RUNTIME_TIME_EQUATIONS_H

#include "formula/kernel.h"
#include "model/model.h"
#include "time/radau/march.h"

typedef struct {
    fcs_state *state;
    const model *model;
    kernel compiled, residuals; /* the first has the derivatives too */
    ode_system system;
} time_equations;

/* They must not move afterwards. Free them whatever the result. */
bool time_equations_init(time_equations *e, fcs_state *state, const model *m);
void time_equations_free(time_equations *e);

bool read_initial_values(const time_equations *e, double initial[][ODE_JET]);

/* Refuses a constraint that determines nothing as it stands. */
bool check_index(const time_equations *e, const ode_problem *march);

/* Refuses initial values that break a constraint among themselves by more than the tolerance. */
bool check_consistency(const time_equations *e, const ode_problem *march, double tolerance);

#endif
