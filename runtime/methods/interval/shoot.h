/* With all its conditions at one end, a steady problem is an initial-value problem in x. Newton's
 * method on the whole of a long one would fail, so it is solved one window at a time. */
#ifndef RUNTIME_INTERVAL_SHOOT_H
#define RUNTIME_INTERVAL_SHOOT_H

#include "methods/interval/grid.h"
#include "steady/resolve.h"

bool has_all_conditions_at_one_end(const interval_system *system);

/* The search is on the operator, and holds a guess, which is replaced by the solution. With
 * SOLVER_NOT_CONVERGED, *reached is as far as that could be followed. */
solver_status solve_by_windows(piece_operator *op, steady_search *search, double tolerance,
                               double *reached);

#endif
