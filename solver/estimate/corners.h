/* The points of an outline, and the edges of a solid, at which a solution may behave as a power of
 * the distance r. */
#ifndef SOLVER_CORNERS_H
#define SOLVER_CORNERS_H

#include "geometry/mesh.h"
#include "space/elements/weak_form.h"

typedef struct {
    xyz at;           /* the middle of an edge */
    double exponent;  /* the least power of r to expect; infinite where the outline is smooth */
    bool known;       /* it comes from the angle or from measurement, and is not just a guess */
    bool jumps;       /* the solution itself jumps there, or is unbounded */
    size_t line_ends; /* of a solid's singular edges at this vertex; 0 if one only passes through */
    double gap; /* between the Dirichlet values that meet there, over the largest such value */

    /* For measuring the exponent: the error there in the last run, and the layers added since. */
    double last_error;
    size_t new_layers, layers;
} corner;

/* One for each vertex of the roots, and then in a solid for each of their edges. Release *out with
 * free. */
solver_status find_corners(const mesh *m, const weak_form *form, corner **out);

static inline size_t corner_total(const mesh *m)
{
    return m->root_vertices + m->root_edges;
}

/* What the Dirichlet values of a component are measured by: the largest, and the least gap between
 * two that counts as a jump. */
typedef struct {
    double largest, least;
} jump_scales;

void mark_jump(corner *c, double gap, const jump_scales *scales);

/* Marks the edges of a solid at which two walls disagree. There are scales for each component. */
solver_status mark_jumping_edges(const mesh *m, const weak_form *form, double time,
                                 const jump_scales *scales, corner *corners);

/* Whether an edge is about as singular as a point of it. */
static inline bool is_alike(const corner *line, const corner *point)
{
    const double margin = 1.25;
    return isfinite(line->exponent) && line->exponent <= margin * point->exponent &&
           line->jumps == point->jumps;
}

/* The singular edge of a solid that some corners of an element are all on, or NULL. */
corner *singularity_along(const mesh *m, corner *corners, const element *e, unsigned which);

/* The singular vertex or edge that a corner of an element is on, or NULL. */
corner *element_singularity(const mesh *m, corner *corners, const element *e, size_t k);

/* The corner at a vertex, or NULL if the solution should be smooth there. */
static inline corner *corner_at(const mesh *m, corner *corners, size_t v)
{
    return v < m->root_vertices && isfinite(corners[v].exponent) ? &corners[v] : NULL;
}

#endif
