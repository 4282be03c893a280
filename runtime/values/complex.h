/* A complex value is a pair of real ones, each a number or a formula. So formulas, kernels and
 * solvers are all real. */
#ifndef RUNTIME_COMPLEX_H
#define RUNTIME_COMPLEX_H

#include "values/value.h"

enum { REAL_PART, IMAGINARY_PART, COMPLEX_PARTS };

/* It is pending if either part is. */
bool complex_new(fcs_state *state, value real, value imaginary, value *out);

/* Real or complex. */
static inline bool is_scalar(value v)
{
    return is_quantity(v) || v.kind == VALUE_COMPLEX;
}

/* Of any scalar. */
static inline value scalar_part(value v, size_t part)
{
    if (v.kind == VALUE_COMPLEX)
        return v.list->items[part];
    return part == REAL_PART ? v : number_value(0);
}

/* Real or complex. */
static inline bool is_scalar_number(value v)
{
    return scalar_part(v, REAL_PART).kind == VALUE_NUMBER &&
           scalar_part(v, IMAGINARY_PART).kind == VALUE_NUMBER;
}

/* The real part, unless only the other is a formula. It shows what a scalar depends on. */
static inline value leading_part(value v)
{
    const value real = scalar_part(v, REAL_PART);
    return real.kind == VALUE_NUMBER ? scalar_part(v, v.kind == VALUE_COMPLEX) : real;
}

const char *complex_description(value v);

#endif
