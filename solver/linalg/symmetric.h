/* The eigenproblem of a dense symmetric matrix. */
#ifndef SOLVER_SYMMETRIC_H
#define SOLVER_SYMMETRIC_H

#include "base/base.h"

/* Replaces a matrix, of which the lower triangle by rows counts, by its eigenvectors, one after
 * another. The eigenvalues rise. */
solver_status symmetric_eigenpairs(size_t n, double *matrix, double *eigenvalues);

#endif
