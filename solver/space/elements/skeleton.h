/* The Schur complements of the cells, merged by fronts, or summed into one sparse matrix. */
#ifndef SOLVER_ELEMENT_SKELETON_H
#define SOLVER_ELEMENT_SKELETON_H

#include "space/elements/factors.h"

/* Sets f->frontal or f->sparse, and clears f->definite if that proves wrong. */
solver_status skeleton_factor(element_factors *f, double room);

#endif
