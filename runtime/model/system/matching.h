/* Which equation determines which field, whatever order they were typed in. */
#ifndef RUNTIME_SYSTEM_MATCHING_H
#define RUNTIME_SYSTEM_MATCHING_H

#include "model/system/system.h"

/* Sets the fields' roles and equations. */
bool match_equations(pde_system *s, refusal *why);

#endif
