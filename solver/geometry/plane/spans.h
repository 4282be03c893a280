/* The curves of a sketch, cut into spans that turn little and indexed by place. */
#ifndef SOLVER_SPANS_H
#define SOLVER_SPANS_H

#include "geometry/plane/box_tree.h"
#include "geometry/plane/sketch.h"

typedef struct {
    stretch stretch;
    size_t curve;
    double length; /* of its chord */
    xy_box box;
} span;

/* The point of a span that is nearest to some other point. */
typedef struct {
    size_t curve;
    double t;
    xy at;
} span_foot;

typedef struct {
    LIST_OF(span) spans; /* but for those that miss the sketch's box */
    box_tree tree;
    size_list found;
    LIST_OF(span_foot) feet;
} span_index;

/* Free it whatever the status. */
solver_status span_index_build(const sketch *s, span_index *out);
void span_index_free(span_index *index);

/* Whether a foot is on a stretch of one of the sketch's curves. */
bool stretch_holds(const sketch *of, stretch s, span_foot foot);

/* Sets the index's feet to those that are within `reach` of a point. */
solver_status span_index_near(span_index *index, xy p, double reach);

#endif
