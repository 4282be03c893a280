/* A rate such as c / (K + c) has a pole, and beyond it a second branch, on which the equations have
 * solutions that mean nothing. A step of Newton's method, or in time, can land there. Only the
 * poles of divisors that are linear in the unknowns are found. */
#ifndef RUNTIME_POLES_H
#define RUNTIME_POLES_H

#include "methods/request.h"

/* On an interval: makes an equation undefined beyond its poles, as seen from a start. That has an
 * entry for each unknown, or NULL. */
bool fence_poles(fcs_state *state, const model *m, const formula *const start[MAX_UNKNOWNS],
                 const formula **residual);

/* For a problem in one unknown, it is an error if these values, or those of its solution, lie on
 * both sides of a pole. Other problems pass. */
bool check_no_pole_within(const request *r, range values);
bool check_no_pole_crossed(const request *r, const solution *s);

#endif
