/* A basis on a tensor grid of a collapsed simplex, and the sums that it allows. On a triangle of
 * degree p they take p^3 operations for a vector, and p^5 for a matrix. */
#ifndef SOLVER_ELEMENT_TABLES_H
#define SOLVER_ELEMENT_TABLES_H

#include "space/elements/solid/layers.h"

typedef struct {
    size_t dimension, count, points;
    layered_table layered; /* of a tetrahedron; the rest is of a triangle */
    size_t groups, across, along;
    size_t width; /* `along`, rounded up to whole vectors */
    size_t first[MAX_GROUPS + 1];
    double *f[2];       /* [group][k], and the derivative */
    double *g;          /* [function][derivative][l], in rows of `width` */
    double *g_by_point; /* its transpose */
} basis_table;

/* Free it whatever the status. */
solver_status basis_table_init(basis_kind kind, size_t degree, const collapsed_grid *grid,
                               basis_table *out);
void basis_table_free(basis_table *t);

/* In these three, a NULL array is not wanted, or is zero. */
void table_values(const basis_table *t, const double *coefficients, double *const out[SLOTS]);

/* Adds to each moment the sum of data times that function's slots. */
void table_moments(const basis_table *t, const double *const data[SLOTS], double *moments);

/* Adds to matrix[trial * stride + test] the sum of data[i][j] times slot i of the test function and
 * slot j of the trial function. If both that sum and the matrix are `symmetric`, half the work is
 * saved. */
void table_matrix(const basis_table *t, double *data[SLOTS][SLOTS], bool symmetric, size_t stride,
                  double *matrix, double *work);
size_t table_work_size(size_t dimension, size_t degree);

#endif
