/* Transported components take a condition for each characteristic that enters the domain. */
#ifndef RUNTIME_ELEMENT_INFLOW_H
#define RUNTIME_ELEMENT_INFLOW_H

#include "methods/elements/layout.h"

/* A steady equation of first order has no direction of its own. This gives it the sign with which
 * it flows away from its conditions. */
bool orient_transport(element_layout *layout);

/* It is an error if a wall has the wrong count in this state, which has a formula or NULL for each
 * component. Speeds within `doubt` of zero, relative to the largest, may count either way. */
bool check_inflows(const element_layout *layout, const formula *const *state, double time,
                   double doubt);

#endif
