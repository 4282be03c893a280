/* The unknowns that Dirichlet conditions give. */
#ifndef SOLVER_ELEMENT_DIRICHLET_H
#define SOLVER_ELEMENT_DIRICHLET_H

#include "space/elements/system.h"

/* Fills s->dirichlet and s->heirs. */
void dirichlet_mark(element_system *s);

/* Writes those entries of a vector. A vertex takes the mean of what its walls give. Unless `jumps`
 * is NULL, each vertex's entry in that vector is raised to how far they disagree. */
solver_status dirichlet_values(element_system *s, double time, double *vector, double *jumps);

#endif
