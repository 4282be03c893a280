/* What assembling the operator and using it share. */
#ifndef SOLVER_LEGENDRE_LINES_H
#define SOLVER_LEGENDRE_LINES_H

#include "space/legendre/legendre.h"
#include "space/legendre/skyline.h"

typedef struct {
    line_operator base;
    const tensor_axis *axis;
    size_t line_count, stride; /* the stride is between a line's points */
    size_t batches, blocks; /* of LANES lines, and of matrices: one block if all lines are alike */
    skyline envelope;
    size_t wall_reach; /* the points next to each end that its wall value enters */
    lanes *matrices, *wall_columns;
    lanes *row_scales; /* what makes each block's matrices unsymmetric; NULL if a drift does too */
    int threads;
    lanes *buffers;
} tensor_lines;

/* The start of a line in an array that has `length` values along the axis. */
static inline size_t line_start_in(const tensor_lines *lines, size_t line, size_t length)
{
    return line % lines->stride + line / lines->stride * lines->stride * length;
}

/* Sets the envelope, the blocks, the matrices and the bounds on the rates. */
solver_status lines_assemble(tensor_lines *lines, const weak_coefficients *c);

#endif
