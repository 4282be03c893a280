#ifndef SOLVER_BVP_PROBLEM_H
#define SOLVER_BVP_PROBLEM_H

#include "space/chebyshev/series.h"

/* sum of weights[s] u^(s), plus a constant. */
typedef struct {
    double weights[MAX_ORDER], constant;
} bvp_linear;

typedef enum {
    BVP_BEST_FORM, /* factored where the coefficients are constant on a piece, or else Greengard's
                    */
    BVP_UNFACTORED,
    BVP_GREENGARD
} bvp_form;

typedef struct {
    size_t order;
    double low, high;
    bool periodic;
    /* Otherwise there are `order` conditions, each of which is zero: first those at the low end. */
    size_t low_conditions;
    bvp_linear conditions[MAX_ORDER];
    bvp_form form;
    double detuning; /* the leading coefficient is multiplied by 1 + detuning */

    /* Function s is a_s, and function order + 1 is f. */
    solver_status (*sample)(void *context, size_t function, size_t count, const double *x,
                            double *values);
    /* The `order` quantities that are continuous at a break, as they are just below (side 0) or
     * above it. NULL for u and its derivatives. */
    solver_status (*continuity)(void *context, double x, size_t side, bvp_linear *quantities);
    void *context;
} bvp_problem;

#endif
