/* The meaning of the operations that are not in the C library, shared by scalars and kernels. */
#ifndef RUNTIME_OPS_H
#define RUNTIME_OPS_H

#include <math.h>

static inline double op_test(double a, double b, int holds)
{
    if (isunordered(a, b))
        return NAN;
    return holds ? 1.0 : 0.0;
}

static inline double op_and(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static inline double op_or(double a, double b)
{
    return a == 1 || b == 1 ? 1 : a + b;
}

static inline double op_select(double test, double a, double b)
{
    if (test == 1)
        return a;
    return test == 0 ? b : NAN;
}

/* Unlike fmin and fmax, these do not hide a NaN. */
static inline double op_min(double a, double b)
{
    return a < b || isnan(a) ? a : b;
}

static inline double op_max(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}

#endif
