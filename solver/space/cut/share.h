/* A cut grid among ranks. Each holds the points of a slab across the last axis, with the lines of
 * the other axes that lie in it. Lines along the last axis are dealt out apart, and each pass over
 * them turns the data from slabs to those lines and back. Walls are few, so all ranks hold them
 * all. */
#ifndef SOLVER_SHARE_H
#define SOLVER_SHARE_H

#include "base/team.h"
#include "geometry/grid.h"
#include "space/line/line.h"

typedef struct {
    uint32_t first, count;
} point_run;

struct grid_share {
    team *team;
    cut_grid whole; /* without its `points` */
    size_t *firsts; /* of each rank's slab among all the points, and then their count */
    size_t *slab_starts, *line_starts; /* by rank, in `packed` and in `input` */
    point_run *runs;                   /* of the slab, in the order in which they are sent */
    size_t run_count;
    double *packed, *input, *result;
};

/* Cuts a grid in 2D or 3D, and gives this rank's part of it. Whatever the status, free the share,
 * which empties the part. */
solver_status share_new(team *t, const shape *s, double spacing, cut_grid *part, grid_share **out);
void share_free(grid_share *share, cut_grid *part);

static inline const cut_grid *grid_whole(const cut_grid *grid)
{
    return grid->axes[0].share ? &grid->axes[0].share->whole : grid;
}

static inline team *axis_team(const grid_axis *axis)
{
    return axis->share ? axis->share->team : NULL;
}

/* Copies an array on the slab to one on the lines of the last axis. */
solver_status share_turn(const grid_share *share, const double *slab, double *lines);

/* Runs a pass on the slab's arrays, by a method that works on an axis's own points. */
solver_status share_pass(const grid_axis *axis, const line_pass *pass,
                         solver_status (*method)(const void *context, const line_pass *pass),
                         const void *context);

/* Gives every rank the values at all the points. */
solver_status share_gather(const grid_share *share, const double *slab, double *all);

#endif
