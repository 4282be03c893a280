/* Calls of functions, built-ins and formulas. */
#ifndef RUNTIME_CALL_H
#define RUNTIME_CALL_H

#include "interp/scope.h"

typedef struct {
    const char *name; /* NULL for a positional argument */
    value value;
    source_span span;
} argument;

bool call_value(fcs_state *state, value callee, size_t count, const argument *arguments,
                source_span span, value *out);

/* Like `evaluate`, but the result may be "nothing". */
bool evaluate_call(fcs_state *state, scope *s, const ast *call, value *out);

#endif
