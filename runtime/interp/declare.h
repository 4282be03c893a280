/* From the declaration of a problem to its value. */
#ifndef RUNTIME_DECLARE_H
#define RUNTIME_DECLARE_H

#include "interp/scope.h"

bool declare_problem(fcs_state *state, scope *s, const ast *declaration, value *out);

#endif
