/* A box whose axes are each cut into Lobatto elements, or are one ring of Fourier points.
 *
 * Data are sampled element by element, a hair inside each, so that a jump on an edge is seen from
 * both sides. A node that elements share takes the average that their quadrature weights give. */
#ifndef SOLVER_TENSOR_GRID_H
#define SOLVER_TENSOR_GRID_H

#include "base/base.h"

typedef struct {
    size_t elements, points; /* the points of one element */
    const double *edges;     /* elements + 1 of them */
    bool periodic, fourier;
    bool held[2]; /* the ends whose value is given, and so is not an unknown */
} axis_layout;

typedef struct {
    size_t elements, points, nodes;
    size_t first, count; /* the nodes that are unknowns */
    bool periodic, fourier;
    double *edges;
    double *reference, *weights, *barycentric; /* of an element, on [0, 1] */
    double *derivative;                        /* there; points by points */
    double *node_positions, *node_weights;
} tensor_axis;

typedef struct {
    size_t dimension;
    tensor_axis axes[MAX_DIMENSION]; /* those past the dimension have one node */
} tensor_grid;

/* Free the grid whatever the status. */
solver_status tensor_grid_init(tensor_grid *grid, size_t dimension, const axis_layout *layouts);
void tensor_grid_free(tensor_grid *grid);

/* A periodic axis numbers its seam last, which keeps its matrices' envelopes thin. */
static inline size_t tensor_node(const tensor_axis *axis, size_t element, size_t point)
{
    const size_t node = element * (axis->points - 1) + point;
    if (!axis->periodic || axis->fourier)
        return node;
    return node ? node - 1 : axis->nodes - 1;
}

/* What an array holds along one axis. Arrays run fastest in x. */
typedef enum { VIEW_UNKNOWNS, VIEW_NODES, VIEW_ELEMENTS, VIEW_LOW_END, VIEW_HIGH_END } view_kind;

typedef struct {
    const tensor_grid *grid;
    view_kind kinds[MAX_DIMENSION];
} tensor_view;

size_t view_length(const tensor_view *view, size_t axis);
size_t view_size(const tensor_view *view);

/* Where to sample for a view, and the averaging of those samples into its array. */
point_set view_samples(const tensor_view *view);
void view_average(const tensor_view *view, const double *samples, double *out);

/* For a view of a face whose other axes hold unknowns: the place among all the unknowns of its
 * entry i. */
size_t view_unknown(const tensor_view *view, size_t i);

/* Copies a view's array, which has no VIEW_ELEMENTS, to its place in an array of all the nodes. */
void view_place(const tensor_view *view, const double *values, double *nodes);

#endif
