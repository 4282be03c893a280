/* (shift M - J) x = b, by GMRES with the operator's own solve as its preconditioner. */
#ifndef SOLVER_LINEAR_H
#define SOLVER_LINEAR_H

#include "operator/operator.h"

typedef struct {
    double tolerance;
    size_t restart; /* GMRES holds this many vectors */
    double shift;
    /* The null space of J is the vectors with equal entries. A uniform sink then balances b, and is
     * reported. */
    bool constant_null_space;
    size_t most_iterations; /* or 0 for the usual limit */
} linear_options;

typedef struct {
    size_t iterations;
    double error;         /* an estimate of what the iteration left, relative to x */
    double amplification; /* of x over the first guess: large near a resonance */
    double imbalance;     /* roughly what the sink takes from x, relative to x */
} linear_result;

/* Destroys b. With SOLVER_NOT_CONVERGED, `x` and `result` still hold the best found. */
solver_status linear_solve(const solver_context *solver, discrete_operator *op,
                           const linear_options *options, double *b, double *x,
                           linear_result *result);

/* F(u) = 0, where F is linear. */
solver_status linear_solve_steady(const solver_context *solver, discrete_operator *op,
                                  const linear_options *options, double *u, linear_result *result);

#endif
