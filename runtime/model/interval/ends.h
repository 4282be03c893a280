/* The conditions of a form, and their count. */
#ifndef RUNTIME_INTERVAL_ENDS_H
#define RUNTIME_INTERVAL_ENDS_H

#include "model/interval/form.h"

/* Those at the ends, at points inside, and among the constants. */
bool read_conditions(interval_form *form);

/* Marks the fields that appear only through their derivatives along x. */
bool find_floating(interval_form *form);

/* It is an error if there are too few or too many. Adds the multipliers of floating fields. */
bool check_condition_count(interval_form *form);

/* The count of conditions at the low end, for side 0, or at the high one. */
size_t conditions_at_end(const interval_form *form, size_t side);

/* Whether a condition is at a point inside, or on integrals or constants alone. */
bool has_inner_conditions(const interval_form *form);

#endif
