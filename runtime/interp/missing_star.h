/* On paper h(T - 20) is a product. In a script it is a call, which gives h back. */
#ifndef RUNTIME_MISSING_STAR_H
#define RUNTIME_MISSING_STAR_H

#include "interp/call.h"

/* Warns, once for each place in the source, if a call is almost surely a product with its `*` left
 * out. `callee` and `given` are the values of the call's two parts; it has one argument. */
void warn_of_missing_star(fcs_state *state, const ast *call, value callee, const argument *given);

#endif
