/* A steady problem on an interval, as sum of a_s u^(s) = f with linear conditions. */
#ifndef RUNTIME_ODE_H
#define RUNTIME_ODE_H

#include "model/model.h"
#include "space/chebyshev/problem.h"

/* sum of weights[s] u^(s), plus a constant. */
typedef struct {
    const formula *weights[MAX_ORDER + 1], *constant;
} ode_form;

/* The form is a line of a scalar model, and its order is at most MAX_ORDER. */
bool ode_form_read(fcs_state *state, const linear_form *form, ode_form *out);

/* What stays continuous where coefficients jump: quantity s is of order s. For dx(k*u') they are
 * u and k u'. */
bool ode_continuous_quantities(fcs_state *state, const model *m, ode_form out[MAX_ORDER]);

/* Sets the problem's conditions, given its order and ends. It is an error if their count is wrong.
 */
bool ode_read_conditions(fcs_state *state, const model *m, bvp_problem *out);

#endif
