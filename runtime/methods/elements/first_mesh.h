/* The settings of space = elements, and the first mesh that they give. */
#ifndef RUNTIME_ELEMENT_FIRST_MESH_H
#define RUNTIME_ELEMENT_FIRST_MESH_H

#include "estimate/marking.h"
#include "methods/elements/problem.h"

extern const builtin elements_scheme;
enum { ELEMENTS_SIZE, ELEMENTS_DEGREE, ELEMENTS_LAYERS };

bool domain_suits_elements(const request *r, refusal *why);
bool mesh_is_fixed(const request *r);

/* What refinement may do. It has no goal yet. */
marking marking_limits(const mesh_problem *p);

/* The system has been read. No side is much longer than `longest`. */
bool lay_out_mesh(mesh_problem *p, double longest);

#endif
