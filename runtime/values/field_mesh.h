/* The value `u.mesh`: the elements of a field, or its grid. */
#ifndef RUNTIME_FIELD_MESH_H
#define RUNTIME_FIELD_MESH_H

#include "values/value.h"

/* For a field that cannot draw itself: the rising places across an axis at which its elements end,
 * or those of its grid if it is all one piece. The caller frees them, whatever the result. */
bool mesh_divisions(fcs_state *state, const solution *of, size_t axis, size_t *count,
                    double **places);

/* One line, with its counts. */
void mesh_print(FILE *out, const solution *of);

#endif
