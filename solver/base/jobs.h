/* Independent jobs of some length, spread over the threads. */
#ifndef SOLVER_JOBS_H
#define SOLVER_JOBS_H

#include "base/base.h"

/* Runs job 0 to count - 1, until one fails. Now and then it reports `fraction` as its progress, so
 * that it can be stopped. */
solver_status run_jobs(const solver_context *solver, double fraction, size_t count,
                       solver_status (*job)(void *context, size_t i), void *context);

#endif
