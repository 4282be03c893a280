/* Refining a mesh until the answer on it meets the tolerance. */
#ifndef RUNTIME_ELEMENT_ADAPT_H
#define RUNTIME_ELEMENT_ADAPT_H

#include "estimate/marking.h"
#include "methods/elements/problem.h"

/* Refines toward the layers that the coefficients foretell, and until the data are resolved. */
bool prepare_mesh(mesh_problem *p, const marking *limits);

/* Sets the solution's error too, and warns if that is too large. With no limits the mesh stays as
 * it is, and only the error that it does not cause is found. Free *answer whatever the result. */
bool solve_on_meshes(mesh_problem *p, const marking *limits, expansion *answer, double *other_error,
                     solution *out);

#endif
