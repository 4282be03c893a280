/* Eight matrices with one symmetric envelope, stored lane by lane so that each operation is a
 * vector one. The envelope fits elements, rings and dense matrices alike, and LU fills nothing
 * outside it. */
#ifndef SOLVER_SKYLINE_H
#define SOLVER_SKYLINE_H

#include "base/base.h"

enum { LANES = 8 };

typedef double lanes __attribute__((vector_size(LANES * sizeof(double))));

/* Row i reaches left, and column i reaches up, by start[i + 1] - start[i] places. A matrix is its
 * lower rows, then its diagonal, then its upper columns. In place of its
 * diagonal it holds its row sums and acts on differences, so that rounding cannot move a constant.
 */
typedef struct {
    size_t size;
    size_t *start;
} skyline;

static inline size_t skyline_entries(const skyline *s)
{
    return 2 * s->start[s->size] + s->size;
}

size_t skyline_place(const skyline *s, size_t row, size_t column);

void skyline_multiply(const skyline *s, const lanes *matrix, const lanes *x, lanes *y);

/* Factors I - shift A, without pivoting. */
solver_status skyline_factor(const skyline *s, const lanes *matrix, double shift, lanes *factors);
void skyline_solve(const skyline *s, const lanes *factors, lanes *x);

/* If A is diag(scales) times a symmetric matrix, U follows from L, and a solve that reads only L
 * takes half the memory traffic. These keep L and one diagonal of the full factors, and use them.
 */
void skyline_halve(const skyline *s, const lanes *factors, const lanes *scales, lanes *half);
void skyline_solve_halved(const skyline *s, const lanes *half, const lanes *scales, lanes *x);

static inline size_t skyline_half_entries(const skyline *s)
{
    return s->start[s->size] + s->size;
}

#endif
