/* Sparse direct solves: CHOLMOD where the matrix is positive definite, and UMFPACK otherwise. */
#ifndef SOLVER_SPARSE_H
#define SOLVER_SPARSE_H

#include "base/base.h"

/* By columns, with rising rows. Its unknowns are already in an order that keeps the fill low. */
typedef struct {
    size_t size;
    bool definite; /* it is symmetric and may be definite, and only its upper triangle is here */
    long *starts, *rows;
    double *values;
} sparse_matrix;

void sparse_matrix_free(sparse_matrix *a);

typedef struct sparse_factors sparse_factors;

/* Takes over the matrix, and counts the fill. Free *out whatever the status. */
solver_status sparse_analyse(sparse_matrix *a, sparse_factors **out);

/* What factoring will take. */
double sparse_bytes(const sparse_factors *f);
double sparse_flops(const sparse_factors *f);

/* SOLVER_SINGULAR if the matrix is so, or is not definite as was hoped. If the work is stopped,
 * *factors becomes NULL. */
solver_status sparse_factor(const solver_context *solver, sparse_factors **factors);

/* In place, on vectors that follow one another. */
solver_status sparse_solve(sparse_factors *f, size_t columns, double *x);
void sparse_free(sparse_factors *f);

/* The graph in which the nodes of each of so many cliques are all joined. A clique is `each`
 * entries, of which NO_INDEX is no node. Free the graph whatever the status. */
solver_status graph_of_cliques(size_t nodes, size_t count, size_t each, const size_t *cliques,
                               sparse_matrix *out);

/* An order of a graph's nodes that keeps the fill low. The pattern is symmetric, and may be
 * unsorted and have repeats. */
solver_status sparse_order(const sparse_matrix *graph, long *order);

#endif
