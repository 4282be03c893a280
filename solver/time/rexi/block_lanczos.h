/* Lanczos's iteration on S M, for S = inverse(K + shift M), from a block of loads. Its vectors v
 * are orthonormal in K + shift M, and each comes with the load r for which v = S r. Each is made
 * orthogonal only to the last two blocks, which is enough for functions of the operator. */
#ifndef SOLVER_BLOCK_LANCZOS_H
#define SOLVER_BLOCK_LANCZOS_H

#include "operator/pencil.h"

enum { MAX_BLOCK = 14 };

typedef struct {
    pencil *pencil;
    size_t capacity, inputs;
    size_t count;                /* of the vectors whose part of the projection is known */
    size_t width, earlier_width; /* of the block after those, and of the one before it */
    double *vectors;
    double *loads[3];                   /* of the earlier block, this one and the next */
    double *projection;                 /* the upper triangle of v M v, by rows of `capacity` */
    double start[MAX_BLOCK][MAX_BLOCK]; /* [vector][input]: the inputs in the first block's terms */
} block_lanczos;

/* Free it whatever the status. */
solver_status block_lanczos_init(block_lanczos *l, pencil *p, size_t capacity);
void block_lanczos_free(block_lanczos *l);

/* The caller has put so many inputs in l->loads[2]. */
solver_status block_lanczos_start(block_lanczos *l, size_t inputs);

/* There must be room for two more blocks. A width of 0 means that the space is complete. */
solver_status block_lanczos_step(block_lanczos *l);

/* The eigenvalues of the projection, and its eigenvectors as rows of l->count. */
solver_status block_lanczos_modes(const block_lanczos *l, double *values, double *vectors);

#endif
