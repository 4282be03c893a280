/* The steady iteration on any line operators, with its errors and warnings. */
#ifndef RUNTIME_ITERATE_H
#define RUNTIME_ITERATE_H

#include "line/line.h"
#include "plan/plan.h"

enum { STEADY_RESTART = 40 };

bool iterate_to_steady(const request *r, const line_system *system,
                       line_operator *const *approximate, bool indefinite, double *u,
                       size_t *iterations);

#endif
