/* From a request to a solution, through the table of methods. */
#ifndef RUNTIME_PLAN_H
#define RUNTIME_PLAN_H

#include "methods/request.h"

/* Chooses a method and runs it. There is a solution for each unknown. */
bool plan_solve(request *r, solution **out);

/* Sets the request's threads and progress, and explains its model if that is asked for. */
bool plan_begin(request *r);

#endif
