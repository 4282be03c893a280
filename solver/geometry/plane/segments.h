/* An outline cut into the sides of coarse triangles. */
#ifndef SOLVER_PLANE_SEGMENTS_H
#define SOLVER_PLANE_SEGMENTS_H

#include "geometry/plane/arcs.h"
#include "geometry/plane/spans.h"
#include "geometry/plane/triangle.h"

typedef struct {
    xy at;
    double size; /* of the outline's features there. The width of a gap is not one. */
} mesh_node;

typedef struct {
    const arc *arc;
    double low, high; /* of the curve's parameter */
    size_t ends[2];
    bend bend;
    bool too_long; /* set by the caller, for segments_refine */
    bool pinched;  /* in a cusp too narrow for a node, so that it stays whole */
} mesh_segment;

typedef struct {
    sketch *sketch;
    const outline *outline;
    span_index spans;
    LIST_OF(mesh_node) nodes;
    LIST_OF(mesh_segment) segments;
} segmentation;

/* No segment turns by much, or is longer than `longest`. Free them whatever the status. */
solver_status segments_init(segmentation *s, sketch *of, const outline *o, double longest);
void segments_free(segmentation *s);

/* Halves those that are too long. Then gives facing sides of gaps, and opposite periodic faces,
 * matching nodes. */
solver_status segments_refine(segmentation *s);

/* The segment on the opposite periodic face, or NO_INDEX. */
size_t segments_twin(const segmentation *s, size_t index);

#endif
