/* Which equation of a form determines which component. */
#ifndef RUNTIME_INTERVAL_STRUCTURE_H
#define RUNTIME_INTERVAL_STRUCTURE_H

#include "model/interval/form.h"

/* It is an error if the equations cannot be shared out among the fields at all. */
bool check_all_determined(interval_form *form);

/* Sets the order of each component that is not a constant, from the equations. */
bool find_orders(interval_form *form);

/* Finds the orders, and gives each equation a highest derivative of its own. *unmatched is an
 * equation that is left without one, or else their count. */
bool match_highest(interval_form *form, size_t *unmatched);

/* Where an equation only defines an unknown, as p = rho^2 does, the other equations get the
 * derivatives of that definition. It is an error if the equations still do not match. */
bool reduce_index(interval_form *form);

#endif
