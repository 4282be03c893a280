/* Alternating-direction schemes in time, on any line operators. */
#ifndef SOLVER_ADI_H
#define SOLVER_ADI_H

#include "space/line/line.h"

enum { MAX_RICHARDSON = 8 };

typedef struct {
    double start, end;
    size_t steps;     /* of the first run */
    size_t runs;      /* run k takes k times the steps, and Richardson's method combines them */
    double tolerance; /* for all the inner iterations of a run together */
    double growth;    /* the largest reaction coefficient, or 0 if that is negative */
    const double *initial;
    const double *velocity; /* given for u_tt = A u + f; NULL for u_t = A u + f */
    bool rough;             /* the initial state jumps, or disagrees with the walls */
    size_t kept_count;
    const double *kept_times;  /* from start to end */
    double *const *kept;       /* zeroed arrays that receive the states at those times */
    double *const *kept_rates; /* the same for a wave's velocity; may be NULL */
} adi_problem;

/* Heat is second order in the step, and waves first order, before extrapolation. `lost` receives
 * the share of a typical wave's amplitude that the scheme has damped away. */
solver_status adi_march(const solver_context *solver, const line_system *system,
                        const adi_problem *problem, double *lost);

/* The size of the factor by which a heat step, extrapolated over `runs`, multiplies the solution of
 * u' = z u. */
double adi_amplification(size_t runs, double re, double im);

#endif
