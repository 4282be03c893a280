/* A u + f = 0, by GMRES with a cycle of alternating-direction steps as preconditioner. */
#ifndef SOLVER_STEADY_H
#define SOLVER_STEADY_H

#include "space/line/precondition.h"

typedef struct {
    /* The operators that the cycle solves with: the system's own, or cheaper ones like them. */
    line_operator *const *approximate;
    double tolerance;
    size_t restart;      /* GMRES holds this many vectors */
    direct_solve direct; /* may be empty */
    double sigma;        /* is subtracted from A */
    /* A takes constants to zero. A uniform sink then balances f, and is reported. */
    bool floating;
    size_t most_iterations; /* or 0 for the usual limit */
} steady_options;

typedef struct {
    size_t iterations;
    double error;         /* an estimate of what the iteration left, relative to u */
    double amplification; /* of u over the cycle's first guess: large near a resonance */
    double imbalance;     /* roughly what the sink takes from u, relative to u */
} steady_result;

/* With SOLVER_NOT_CONVERGED, `u` and `result` still hold the best found. */
solver_status steady_solve(const solver_context *solver, const line_system *system,
                           const steady_options *options, double *u, steady_result *result);

#endif
