/* Choosing pieces from the coefficients and the source, before anything is solved. */
#ifndef SOLVER_PARTITION_H
#define SOLVER_PARTITION_H

#include "base/breaks.h"
#include "space/chebyshev/problem.h"

enum { ADAPTIVE_MODES = 32, MAX_PIECES = 20000 };

/* Whether a piece is wide enough for floating point to resolve its halves. */
bool can_bisect(const bvp_problem *problem, double low, double high);

/* Sets *x to a point inside where the leading coefficient vanishes, or to NaN. */
solver_status partition_find_degeneracy(const bvp_problem *problem, double *x);

/* Adds to tidy breaks. An unresolved layer spoils every piece, so `graded` first grades the pieces
 * toward each place where one can form. They are then halved until they resolve the data. */
solver_status partition_prepare(const bvp_problem *problem, double tolerance, bool graded,
                                break_list *breaks);

#endif
