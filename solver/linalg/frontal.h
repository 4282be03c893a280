/* Direct solves with a sum of small dense matrices, by merging them (Duff and Reid, "The
 * multifrontal solution of indefinite sparse symmetric linear equations"). The pieces that hold the
 * next unknown are added into a front. The unknowns that no other piece holds are eliminated there,
 * and what is left is a new piece.
 *
 * There is no pivoting, so the result does not depend on how rows and columns are scaled. On the
 * pieces of high-order elements this is several times faster than a general sparse LU, as nothing
 * is assembled. */
#ifndef SOLVER_FRONTAL_H
#define SOLVER_FRONTAL_H

#include "base/list.h"
#include "linalg/split.h"

#define NO_ROW UINT32_MAX

/* Entry (i, j) is at i * stride + j, and multiplies unknown rows[i] in equation rows[j]. */
typedef struct {
    size_t count, stride;
    const uint32_t *rows; /* NO_ROW leaves one out */
    split_array entries;
} dense_piece;

typedef enum {
    FRONTS_REAL,
    FRONTS_COMPLEX,
    FRONTS_DEFINITE /* real and symmetric, and expected to be positive definite */
} front_kind;

/* An unknown that is late comes last in its front, as the others must give it its pivot. */
typedef enum { PIVOT_EARLY, PIVOT_LATE, PIVOT_NEVER } pivot_turn;

/* Its pivots are the first of its rows. */
typedef struct {
    size_t pivots, count;
    size_t first_row, first_child, child_count, first_entry;
} front;

typedef struct {
    size_t size, piece_count;
    size_t widest, longest; /* of the fronts, and of those and the pieces */
    front_kind kind;
    LIST_OF(front) fronts;
    LIST_OF(uint32_t) rows;
    size_list children; /* pieces, or else fronts, whose numbers follow theirs */
    size_t entry_count;
    split_array entries;
    /* The Schur complement on the unknowns that are never pivots. With definite fronts, only the
     * entries (i, j) with j >= i are there. */
    dense_piece remainder;
    double *work;
    double bytes, flops;
} frontal_factors;

enum { MOST_FRONTAL_COLUMNS = 6 };

/* The unknowns are already in an order that keeps the fill low. The pieces need no entries yet.
 * Free the factors whatever the status. */
solver_status frontal_analyse(frontal_factors *f, front_kind kind, size_t size, size_t count,
                              const dense_piece *pieces, const pivot_turn *turns);
void frontal_free(frontal_factors *f);

/* Of the same pieces. SOLVER_SINGULAR also if they are not definite as was expected. */
solver_status frontal_factor(const solver_context *solver, frontal_factors *f,
                             const dense_piece *pieces);

/* In place, on vectors that follow one another. Complex factors take two: the real and imaginary
 * parts of one. Between the two passes the caller solves with the remainder, if there is one. */
void frontal_forward(const frontal_factors *f, size_t columns, double *x);
void frontal_backward(const frontal_factors *f, size_t columns, double *x);

#endif
