/* Cutting graphs, by METIS (Karypis and Kumar, "A fast and high quality multilevel scheme for
 * partitioning irregular graphs"). They are as for sparse_order, and each node has a weight. */
#ifndef SOLVER_DISSECTION_H
#define SOLVER_DISSECTION_H

#include "linalg/sparse.h"

/* An order by nested dissection, which suits a solid far better than one by least degree. */
solver_status graph_dissect(const sparse_matrix *graph, const size_t *weights, long *order);

/* Each node's part, so that the parts weigh alike and few edges join them. */
solver_status graph_partition(const sparse_matrix *graph, const size_t *weights, size_t count,
                              size_t *parts);

#endif
