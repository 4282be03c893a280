/* The checks that come before a script runs. */
#ifndef RUNTIME_CHECK_H
#define RUNTIME_CHECK_H

#include "interp/scope.h"

/* Finds what can be found without running: unknown names, and statements that are out of place. */
bool check_chunk(fcs_state *state, const chunk *source, scope *top, bool closed);

#endif
