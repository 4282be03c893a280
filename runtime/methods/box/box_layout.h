/* Where the elements of a box problem lie. */
#ifndef RUNTIME_BOX_LAYOUT_H
#define RUNTIME_BOX_LAYOUT_H

#include "methods/box/box_problem.h"
#include "methods/box/box_scheme.h"

/* Builds the grid, with element edges on the places where the data switch. */
bool box_problem_lay_out(box_problem *p, box_layout *layout, solution *out);

#endif
