/* The eigenvalues nearest to a target, by shift and invert in a block Krylov space. */
#ifndef SOLVER_EIGEN_H
#define SOLVER_EIGEN_H

#include "steady/eigenpairs.h"

typedef struct {
    size_t count;
    double complex target;
    double tolerance; /* on each value, relative to its distance from the shift */
    memory_gauge memory;

    /* A search adjusts these, so that the next on a finer grid starts well. */
    double offset; /* of the shift from the target, which may be an eigenvalue; not 0 */
    size_t block;  /* or 0 */
    size_t basis;  /* the vectors that were needed, or 0 */
} eigen_search;

/* It finds fewer than the count if there are no more. It is SOLVER_TOO_LARGE if the basis outgrows
 * the memory. Free *out whatever the status. */
solver_status eigen_find(const solver_context *solver, resolvent *op, eigen_search *search,
                         eigenpairs *out);

#endif
