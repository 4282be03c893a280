/* The Schur complements of the cells, merged by fronts, or summed into one sparse matrix. */
#ifndef SOLVER_ELEMENT_SKELETON_H
#define SOLVER_ELEMENT_SKELETON_H

#include "space/elements/factors.h"

/* Plans f->frontal, for cells that are only laid out. SOLVER_TOO_LARGE if it needs more than
 * `room`. */
solver_status skeleton_plan(element_factors *f, double room);

/* Sets f->frontal or f->sparse, and clears f->definite if that proves wrong. */
solver_status skeleton_factor(element_factors *f, double room);

#endif
