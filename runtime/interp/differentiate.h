#ifndef RUNTIME_DIFFERENTIATE_H
#define RUNTIME_DIFFERENTIATE_H

#include "values/value.h"

/* Of a number, a formula, or each item of a list. */
enum { MAX_DERIVATIVE_ORDER = 100 };

bool differentiate(fcs_state *state, value v, size_t axis, size_t order, source_span span,
                   value *out);

#endif
