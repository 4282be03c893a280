/* Cells between a field's planes. Those that a wall cuts are split into simplices, and clipped. */
#ifndef SOLVER_LATTICE_H
#define SOLVER_LATTICE_H

#include "field/field.h"

/* A field's `tessellate`. */
solver_status tessellate_on_planes(const field *f, const section *of, const solver_context *solver,
                                   cell_mesh *out);

#endif
