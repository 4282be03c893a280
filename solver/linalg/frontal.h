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

/* With its pivots first, a front is [A B; C D]. It keeps inverse(A), then inverse(A) B, then -C. */
typedef struct {
    size_t pivots, count;
    size_t first_row, first_child, child_count, first_entry;
} front;

typedef struct {
    size_t size, piece_count, widest;
    bool is_complex;
    LIST_OF(front) fronts;
    LIST_OF(uint32_t) rows;
    size_list children; /* pieces, or else fronts, whose numbers follow theirs */
    size_t entry_count;
    split_array entries;
    double *work;
    double bytes, flops;
} frontal_factors;

enum { MOST_FRONTAL_COLUMNS = 6 };

/* The unknowns are already in an order that keeps the fill low. Those that are late come last in
 * their fronts, as the others must give them their pivots. Free the factors whatever the status. */
solver_status frontal_analyse(frontal_factors *f, size_t size, size_t count,
                              const dense_piece *pieces, const bool *is_late);
void frontal_free(frontal_factors *f);

/* Of the same pieces. */
solver_status frontal_factor(const solver_context *solver, frontal_factors *f,
                             const dense_piece *pieces);

/* In place, on vectors that follow one another. Complex factors take two: the real and imaginary
 * parts of one. */
void frontal_solve(const frontal_factors *f, size_t columns, double *x);

#endif
