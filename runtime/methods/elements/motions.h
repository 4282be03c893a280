/* Free motions: states that can be added to any solution, such as a constant pressure or a rigid
 * rotation. They are sought among the functions a + b x + c y + d z. Each gets a multiplier, which
 * adds a load of its shape to the equations, and must come out as zero. */
#ifndef RUNTIME_ELEMENT_MOTIONS_H
#define RUNTIME_ELEMENT_MOTIONS_H

#include "methods/elements/layout.h"

/* It is an error if a value at a point, or a spare scalar equation, has no such motion to fix. */
bool remove_free_motions(const request *r, element_layout *layout);

/* Warns of those that the user may not expect. */
void report_free_motions(const request *r, const element_layout *layout);

/* The error for multipliers that change the solution by so much. It is false. */
bool fail_to_balance(const request *r, const element_layout *layout);

#endif
