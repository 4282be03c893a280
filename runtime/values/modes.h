/* The fields that eigen returns, which know their eigenvalues. */
#ifndef RUNTIME_VALUE_MODES_H
#define RUNTIME_VALUE_MODES_H

#include "values/value.h"

/* The solution of a whole field of a mode, or of the first in a list of them. Otherwise NULL. */
const solution *mode_of(value v);

/* Its eigenvalue, to so many digits. */
void message_add_eigenvalue(message *out, const solution *mode, int digits);

/* The list [values, modes]. */
bool with_eigenvalues(fcs_state *state, list *modes, value *out);

/* The items of a list's items, one after another. They are all lists. */
bool list_flatten(fcs_state *state, const list *lists, list **out);

/* Whether it is a list whose items are all modes, with as many fields each. */
bool is_list_of_modes(value v);

#endif
