/* An error at a distance d from where the solution jumps reaches the edge of the neighbourhood in
 * which errors do not count about d / radius as large. */
#ifndef SOLVER_JUMPS_H
#define SOLVER_JUMPS_H

#include "estimate/indicators.h"

/* The vertices where it jumps. */
solver_status list_jumps(const mesh *m, const corner *corners, size_list *out);

/* That part for an element, or 1. */
double jump_weight(const mesh *m, const element *e, const error_measure *how,
                   const size_list *jumps);

#endif
