/* Scopes: tables from interned names to values. A script's scopes lead up to its imports, and then
 * to the built-ins. */
#ifndef RUNTIME_SCOPE_H
#define RUNTIME_SCOPE_H

#include "values/value.h"

typedef struct {
    const char *name; /* NULL in an empty slot */
    value value;
} binding;

struct scope {
    object header;
    scope *parent;
    bool sealed; /* holds imports or built-ins, which a script may hide but not assign to */
    bool local;  /* to an item of a sweep that runs on one rank alone */
    size_t count, capacity;
    binding *slots;
};

/* The new scope is pinned. */
bool scope_new(fcs_state *state, scope *parent, scope **out);

/* A script's top scope, under an empty one for its imports. */
bool scope_new_top(fcs_state *state, scope **out);

bool scope_bind(fcs_state *state, scope *s, const char *name, value v);

/* In this scope alone, and in the innermost that has the name. NULL if none does. */
value *scope_own(const scope *s, const char *name);
value *scope_find(const scope *s, const char *name);

void scope_offer_names(const scope *s, name_guess *guess);
bool fail_unknown_name(fcs_state *state, const scope *s, const ast *name);

bool intern_name(fcs_state *state, const char *text, const char **name);

#endif
