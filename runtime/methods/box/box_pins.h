/* Values that are given on only a part of a face. See box_pins. */
#ifndef RUNTIME_BOX_PINS_H
#define RUNTIME_BOX_PINS_H

#include "methods/box/box_problem.h"

/* Finds the pinned nodes of a problem that has been laid out. */
bool box_pins_init(box_problem *p);
void box_pins_free(box_pins *pins);

/* Zeroes an array on the unknowns at the pinned nodes. */
void box_pins_clear(const box_problem *p, double *u);

/* Copies the unknowns, and the pinned values at a time, into an array of all the nodes. */
solver_status box_pins_place(box_problem *p, double time, const double *u, double *nodes);

/* Adds the pinned values of a steady problem to a sum, and their number to a count. */
solver_status box_pins_tally(box_problem *p, double *sum, double *count);

/* A linear problem's source, with the pull of the pinned values on their neighbours. */
data_source box_pins_source(box_problem *p);

#endif
