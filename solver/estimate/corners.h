/* The points of an outline at which a solution may behave as a power of the distance r. */
#ifndef SOLVER_CORNERS_H
#define SOLVER_CORNERS_H

#include "geometry/plane/mesh.h"
#include "space/elements/weak_form.h"

typedef struct {
    xy at;
    double exponent; /* the least power of r to expect; infinite where the outline is smooth */
    bool known;      /* it comes from the angle or from measurement, and is not just a guess */
    bool jumps;      /* the solution itself jumps there, or is unbounded */
    double gap;      /* between the Dirichlet values that meet there, over the largest such value */

    /* For measuring the exponent: the error there in the last run, and the layers added since. */
    double last_error;
    size_t new_layers, layers;
} corner;

/* One for each of the mesh's first vertices. Release *out with free. */
solver_status find_corners(const mesh *m, const weak_form *form, corner **out);

/* The corner at a vertex, or NULL if the solution should be smooth there. */
static inline corner *corner_at(const mesh *m, corner *corners, size_t v)
{
    return v < m->root_vertices && isfinite(corners[v].exponent) ? &corners[v] : NULL;
}

#endif
