/* The steady iteration on any line operators, with its errors and warnings. */
#ifndef RUNTIME_ITERATE_H
#define RUNTIME_ITERATE_H

#include "adi/steady.h"
#include "plan/plan.h"

enum { STEADY_RESTART = 40 };

/* Moves the positive part of each axis's share of the reaction into the system's excess, whose
 * array it allocates if need be. */
bool split_off_growth(const request *r, line_system *system, double *share, double **excess);

/* Sets the options' tolerance and restart, and the solution's steps. */
bool iterate_to_steady(const request *r, const line_system *system, steady_options *options,
                       bool indefinite, double *u, solution *out);

#endif
