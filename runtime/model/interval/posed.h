/* Whether an evolution is well posed, from its coefficients frozen at a few places and times. Those
 * that depend on the solution are taken from the initial state. */
#ifndef RUNTIME_INTERVAL_POSED_H
#define RUNTIME_INTERVAL_POSED_H

#include "model/interval/form.h"

/* It is an error if short waves grow without bound. */
bool check_sign(const interval_form *form);

/* It is an error if an end has fewer conditions than there are waves that enter by it. */
bool check_ends(const interval_form *form);

#endif
