/* A field known at every node of a tensor grid. */
#ifndef SOLVER_TENSOR_FIELD_H
#define SOLVER_TENSOR_FIELD_H

#include "field/field.h"
#include "space/legendre/tensor_grid.h"

enum { MAX_ELEMENT_POINTS = 64, MAX_RING_POINTS = 1024 };

typedef struct {
    field base;
    tensor_grid grid;
    double *values; /* one snapshot after another, each with base.samples.count */
} tensor_field;

/* Builds the grid, with zeroed snapshots. Free *out whatever the status. */
solver_status tensor_field_new(size_t dimension, const axis_layout *layouts, size_t snapshots,
                               tensor_field **out);
extern const field_kind tensor_field_kind;

typedef struct {
    double size; /* relative to its snapshot */
    double lean; /* near -1 or 1 if the roughness lies at the element's low or high end */
} element_tail;

/* The last two Legendre coefficients of an element along an axis, on its worst line in the
 * snapshots from `first` up to `end`. */
element_tail tensor_field_tail(const tensor_field *f, size_t first, size_t end, size_t axis,
                               size_t element);

#endif
