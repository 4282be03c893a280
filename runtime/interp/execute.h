/* Statements, and the collection of garbage between them. */
#ifndef RUNTIME_EXECUTE_H
#define RUNTIME_EXECUTE_H

#include "interp/scope.h"

typedef enum { FLOW_NEXT, FLOW_BREAK, FLOW_CONTINUE, FLOW_RETURN } flow;

typedef struct {
    flow flow;
    value returned;
} outcome;

bool execute_all(fcs_state *state, scope *s, const ast *statements, outcome *out);

/* One statement that binds names, as let and fn do. */
bool execute_definition(fcs_state *state, scope *s, const ast *node);

/* Frees all that the state's scopes, its handles and the pins do not reach. */
void collect_garbage(fcs_state *state);

#endif
