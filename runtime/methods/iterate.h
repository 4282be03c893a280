/* The steady iteration on any line operators, with its errors and warnings. */
#ifndef RUNTIME_ITERATE_H
#define RUNTIME_ITERATE_H

#include "plan/plan.h"
#include "steady/linear.h"

enum { STEADY_RESTART = 40 };

/* Moves the positive part of each axis's share of the reaction into the system's excess, whose
 * array it allocates if need be. */
bool split_off_growth(const request *r, line_system *system, double *share, double **excess);

/* Sets the options' tolerance and restart, and the solution's steps. */
bool iterate_to_steady(const request *r, const line_system *system, steady_options *options,
                       bool indefinite, double *u, solution *out);

/* The same for a nonlinear problem, from the guess in `u`. */
bool iterate_by_newton(const request *r, const evolution *e, double *u, solution *out);

/* The mean of a floating solution, which is to be taken from it. */
bool floating_mean(const request *r, solution *out, double *mean);

/* For a floating solution: an error if flux and source do not balance, and otherwise a warning. */
bool judge_floating(const request *r, const solution *s);

#endif
