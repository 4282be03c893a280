/* Expressions, by walking their trees. */
#ifndef RUNTIME_EVALUATE_H
#define RUNTIME_EVALUATE_H

#include "interp/scope.h"

/* The result stays pinned until the running statement ends. It is an error if it is "nothing". */
bool evaluate(fcs_state *state, scope *s, const ast *expression, value *out);

#endif
