/* From the answer on a mesh to a field for each unknown. */
#ifndef RUNTIME_ELEMENT_RESULTS_H
#define RUNTIME_ELEMENT_RESULTS_H

#include "methods/elements/problem.h"

/* Also meets the values at points, and checks what only the answer can show. */
bool make_fields(const mesh_problem *p, const expansion *answer, solution *out);

#endif
