/* An equation may give an unknown outright, as Darcy's law gives a velocity. Putting that in the
 * other lines turns a system of first order into one of second, and lets the unknown jump between
 * materials. */
#ifndef RUNTIME_SYSTEM_DEFINITIONS_H
#define RUNTIME_SYSTEM_DEFINITIONS_H

#include "model/system/system.h"

/* The line of such an equation is left with no unknown. */
bool substitute_definitions(pde_system *s);

#endif
