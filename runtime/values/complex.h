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

/* The part that best shows what a scalar depends on: one with an unknown, or else with a field, or
 * else a formula. */
value leading_part(value v);

static inline bool is_complex_field(value v)
{
    return v.kind == VALUE_COMPLEX && !is_scalar_number(v) &&
           leading_part(v).formula->uses & USES_FIELD;
}

/* A real formula that mentions all that a scalar does. NULL when memory runs out. */
const formula *scalar_outline(fcs_state *state, value v);

/* A part that stands for the whole in a picture, a file or an integral. It has the whole's domain,
 * coordinates and times, even if only the other part mentions those, as in u + 1i. */
bool spread_part(fcs_state *state, value v, size_t part, value *out);

/* "real" or "imag". */
const char *part_word(size_t part);

/* As pair_unknown_name, for any scalar. */
bool complex_unknown_name(value v, char *name, size_t size);

const char *complex_description(value v);

#endif
