/* A long call into a library that cannot be stopped. It runs on a thread of its own, so that the
 * caller can stop waiting for it. */
#ifndef SOLVER_ERRAND_H
#define SOLVER_ERRAND_H

#include "base/base.h"

/* Runs `work`, which must touch nothing but `data`, and reports progress while it waits. After any
 * status but SOLVER_OK the data are no longer the caller's: they go to `discard`, as soon as the
 * work is not using them. */
solver_status run_errand(const solver_context *solver, void (*work)(void *data),
                         void (*discard)(void *data), void *data);

#endif
