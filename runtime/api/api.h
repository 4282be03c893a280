/* What the public calls share. */
#ifndef RUNTIME_API_H
#define RUNTIME_API_H

#include "builtins/library.h"

#define NOWHERE ((source_span){NULL, 0, 0})

/* The status of a call whose body is a test of success. A busy state refuses it, untouched. */
#define HOST_CALL(state, succeeded)                                                                \
    (api_enter(state) ? api_leave(state, succeeded) : FCS_BAD_REQUEST)
bool api_enter(fcs_state *state);
fcs_status api_leave(fcs_state *state, bool succeeded);

/* Prepares to run a script's code. */
bool api_start_run(fcs_state *state);

/* Sets the limit for this thread, or fails if there is no room under it. */
bool api_find_stack(fcs_state *state);

/* Turns the error just recorded into the host's, and is false. */
static inline bool blame_host(fcs_state *state)
{
    state->status = FCS_BAD_REQUEST;
    return false;
}

#define REJECT(state, ...) (FAIL(state, NOWHERE, __VA_ARGS__) || blame_host(state))

/* The value of a top-level name, and the interned form of a name that may be bound. */
bool api_find(fcs_state *state, const char *name, value *out);
bool api_new_name(fcs_state *state, const char *name, const char **out);

void host_functions_free(host_function *functions);

#endif
