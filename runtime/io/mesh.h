/* Cells for a viewer. Those of the grid that a wall cuts are split into simplices, and clipped.
 * They conform: two cells that touch share a whole face, so a face of one cell alone is on the
 * boundary. */
#ifndef RUNTIME_MESH_H
#define RUNTIME_MESH_H

#include "io/view.h"

typedef struct {
    size_t count, capacity;
    int64_t *items;
} index_list;

typedef struct {
    point_list points;
    index_list corners; /* of one cell after another, in VTK's order */
    index_list ends;    /* of each cell's corners */
} mesh;

/* The view has a field and a shape. Free the mesh whatever the result. */
bool mesh_build(fcs_state *state, const view *v, source_span span, mesh *out);
void mesh_free(mesh *m);

#endif
