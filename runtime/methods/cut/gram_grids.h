/* The first grid of space = gram, and how fast finer ones may be expected to converge. */
#ifndef RUNTIME_GRAM_GRIDS_H
#define RUNTIME_GRAM_GRIDS_H

#include "methods/cut/wall_check.h"
#include "methods/method.h"

#define GRAM_ORDER 7.5 /* a little under the nominal 8, as measured */

extern const builtin gram_scheme;

bool gram_first_spacing(const request *r, double *spacing);

/* Lowers the order for jumps that are spread over a few cells, and notes any that stay sharp. */
bool gram_allow_for_jumps(const request *r, double spacing, convergence_traits *traits,
                          bool *cuts_jumps);

/* Sets a run's sure order, if it has one. */
bool gram_sure_order(const request *r, wall_check *walls, bool cuts_jumps, const solution *s,
                     double *order);

#endif
