/* The outline of a plane domain: arcs that meet only at vertices, each with different things on its
 * two sides. */
#ifndef SOLVER_ARCS_H
#define SOLVER_ARCS_H

#include "geometry/plane/sketch.h"

#define OUTSIDE NO_INDEX /* as a material */

typedef struct {
    stretch stretch;
    size_t ends[2];
    size_t materials[2]; /* on its left and its right */
    size_t part;         /* of the boundary; NO_INDEX on an interface or a periodic face */
    int periodic_face;   /* or NO_FACE */
} arc;

typedef struct {
    LIST_OF(xy) vertices;
    LIST_OF(arc) arcs;
} outline;

/* Numbers the materials, and the parts of the boundary. Each changes only on the sketch's curves.
 */
typedef struct {
    solver_status (*material)(void *context, xy inside, size_t *out);
    /* `inside` is just beside the wall, which is not parallel to `axis`. */
    solver_status (*part)(void *context, xy on_wall, xy inside, wall_label label, size_t axis,
                          size_t *out);
    void *context;
} outline_labels;

/* The arcs refer to the sketch's curves. Free the outline whatever the status. */
solver_status outline_build(sketch *s, const outline_labels *labels, const solver_context *solver,
                            outline *out);
void outline_free(outline *o);

#endif
