/* Which equation determines which field, whatever order they were typed in. */
#ifndef RUNTIME_PLANE_MATCHING_H
#define RUNTIME_PLANE_MATCHING_H

#include "model/plane/system.h"

/* Sets the fields' roles and equations. */
bool match_equations(plane_system *s, refusal *why);

#endif
