/* Takes the roughness out of data on a cut grid, and leaves smooth data alone to order 7.
 *
 * Along lines it is the eighth difference, and the residual of a fit at each end. A short segment
 * has no such residual, so there a polynomial in all the coordinates gives one. */
#ifndef SOLVER_GRAM_FILTER_H
#define SOLVER_GRAM_FILTER_H

#include "space/cut/local_fit.h"
#include "space/gram/gram_grid.h"

typedef struct {
    gram_grid *lines;
    local_fit *patches;
    size_t patch_count;
    double *copy, *residual;
    halo near; /* on a shared grid, the patches' points */
} gram_filter;

/* Free the filter whatever the status. */
solver_status gram_filter_init(gram_filter *filter, const cut_grid *grid,
                               const wall_condition *conditions, int threads);
void gram_filter_free(gram_filter *filter);

/* `strength` is at most 1. `walls` holds the data on all the walls. */
solver_status gram_filter_apply(const gram_filter *filter, double strength, const double *walls,
                                double *u);

#endif
