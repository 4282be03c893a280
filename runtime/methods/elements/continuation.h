/* A nonlinear steady system, approached from its linearisation by raising the nonlinear terms in
 * strides. The mesh follows roughly. */
#ifndef RUNTIME_ELEMENT_CONTINUATION_H
#define RUNTIME_ELEMENT_CONTINUATION_H

#include "estimate/marking.h"
#include "methods/elements/stage.h"

/* With no limits, the mesh stays as it is. The stage is not judged. Free it whatever the result. */
bool continue_from_linear(mesh_problem *p, const marking *limits, double tolerance,
                          const solution *blank, stage *out);

#endif
