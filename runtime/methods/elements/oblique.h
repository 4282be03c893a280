#ifndef RUNTIME_ELEMENT_OBLIQUE_H
#define RUNTIME_ELEMENT_OBLIQUE_H

#include "methods/elements/layout.h"

/* It is an error if a condition's derivative runs along its wall anywhere. Then the problem may
 * have many solutions, or none. */
bool check_oblique_conditions(const request *r, const element_layout *layout);

#endif
