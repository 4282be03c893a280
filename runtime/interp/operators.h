/* The operators of the language, on values. */
#ifndef RUNTIME_OPERATORS_H
#define RUNTIME_OPERATORS_H

#include "values/value.h"

/* Arithmetic on numbers, formulas, lists and domains, and comparison. */
bool apply_operator(fcs_state *state, ast_operator op, value a, value b, source_span span,
                    value *out);

/* A formula operation on quantities. `b` is nothing for an operation with one operand. */
bool apply_op(fcs_state *state, formula_op op, value a, value b, source_span span, value *out);

/* Reports that complex values cannot be ordered, and is false. */
bool fail_unordered(fcs_state *state, source_span span);

/* The count of items that two lists are combined on. */
bool common_length(fcs_state *state, const list *a, const list *b, source_span span, size_t *count);

#endif
