/* The span of some rows, by Gaussian elimination. An entry that cancels to rounding error is zero,
 * so the rank does not depend on how rows and columns are scaled. */
#ifndef SOLVER_ECHELON_H
#define SOLVER_ECHELON_H

#include "base/base.h"

enum { MOST_ECHELON_COLUMNS = 64 };

typedef struct {
    double entries[MOST_ECHELON_COLUMNS];
    double sizes[MOST_ECHELON_COLUMNS]; /* of the terms that each came from, if they were larger */
} echelon_row;

/* It starts as zeros, but for its count of columns. */
typedef struct {
    size_t columns, rank;
    size_t pivots[MOST_ECHELON_COLUMNS];
    echelon_row rows[MOST_ECHELON_COLUMNS];
} echelon;

/* Returns whether the rank rose. Destroys the row. */
bool echelon_add(echelon *e, echelon_row *row);

/* The vector that all the rows take to zero, and that has 1 in this column and 0 in the others
 * without a pivot. False if this one has a pivot. */
bool echelon_null_vector(const echelon *e, size_t column, double *out);

#endif
