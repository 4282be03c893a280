#include "geometry/sides.h"

#include <math.h>
#include <string.h>

/* In cells. A place on a wall may lie this far beyond it, as it may when a field is evaluated. */
static const double WALL_MARGIN = 1e-7;

/* Whether `count` places along `axis`, from `start`, hold the end of one run and then a point. */
static bool line_is_divided(const cut_grid *grid, size_t axis, const ptrdiff_t start[MAX_DIMENSION],
                            size_t count)
{
    ptrdiff_t index[] = {start[0], start[1], start[2]};
    bool past_wall = false;
    while (index[axis] < start[axis] + (ptrdiff_t)count) {
        size_t place = 0;
        const segment *s = grid_find(grid, axis, index, &place);
        if (!s) {
            index[axis]++;
            continue;
        }
        if (past_wall || s->ring)
            return past_wall;
        past_wall = true;
        index[axis] += (ptrdiff_t)(s->count - place);
    }
    return false;
}

bool grid_box_is_divided(const cut_grid *grid, const index_box *box, size_t axis)
{
    const size_t second = (axis + 1) % MAX_DIMENSION, third = (axis + 2) % MAX_DIMENSION;
    for (size_t j = 0; j < box->counts[third]; j++) {
        for (size_t i = 0; i < box->counts[second]; i++) {
            ptrdiff_t start[] = {box->corner[0], box->corner[1], box->corner[2]};
            start[second] += (ptrdiff_t)i;
            start[third] += (ptrdiff_t)j;
            if (line_is_divided(grid, axis, start, box->counts[axis]))
                return true;
        }
    }
    return false;
}

/* Whether the straight way from `point`, along `axis` to the coordinate `end`, is in the domain. */
static solver_status leg_is_open(const cut_grid *grid, const double *point, size_t axis, double end,
                                 bool *open)
{
    const double spacing = grid->axes[axis].spacing;
    const double margin = WALL_MARGIN * spacing + shape_slack(grid->shape);
    const double low = fmin(point[axis], end), high = fmax(point[axis], end);
    *open = high - low <= margin;
    if (*open)
        return SOLVER_OK;
    crossing_list walls = {0};
    const double resolution = spacing / 2; /* as when the grid was cut */
    const solver_status status = shape_cut(grid->shape, axis, point, resolution, &walls);
    for (size_t i = 0; status == SOLVER_OK && i + 1 < walls.count; i += 2)
        *open |= walls.items[i].at - margin <= low && high <= walls.items[i + 1].at + margin;
    free(walls.items);
    return status;
}

/* The way has one leg along each axis. Any axis may come first, since a leg along a wall is shut.
 */
static solver_status is_joined(const cut_grid *grid, const double cell[MAX_DIMENSION],
                               const ptrdiff_t index[MAX_DIMENSION], bool *joined)
{
    const size_t dimension = grid->dimension;
    const grid_axis *a = grid->axes;
    *joined = false;
    for (size_t first = 0; first < dimension && !*joined; first++) {
        double point[MAX_DIMENSION] = {0};
        for (size_t k = 0; k < dimension; k++)
            point[k] = a[k].origin + cell[k] * a[k].spacing;
        *joined = true;
        for (size_t leg = 0; leg < dimension && *joined; leg++) {
            const size_t k = (first + leg) % dimension;
            const double end = a[k].origin + (double)index[k] * a[k].spacing;
            TRY(leg_is_open(grid, point, k, end, joined));
            point[k] = end;
        }
    }
    return SOLVER_OK;
}

solver_status grid_joined_corner(const cut_grid *grid, const double cell[MAX_DIMENSION],
                                 ptrdiff_t index[MAX_DIMENSION])
{
    const size_t dimension = grid->dimension;
    double least = INFINITY;
    /* Bit k of `far` takes the farther plane on axis k, so the nearest corner is tried first. */
    for (unsigned far = 0; far < 1U << dimension; far++) {
        ptrdiff_t corner[MAX_DIMENSION] = {0};
        double square_distance = 0;
        for (size_t k = 0; k < dimension; k++) {
            corner[k] = lround(cell[k]);
            if (far >> k & 1)
                corner[k] += cell[k] < (double)corner[k] ? -1 : 1;
            square_distance += pow((double)corner[k] - cell[k], 2);
        }
        size_t place = 0;
        if (square_distance >= least || !grid_find(grid, 0, corner, &place))
            continue;
        bool joined = false;
        TRY(is_joined(grid, cell, corner, &joined));
        if (joined) {
            least = square_distance;
            memcpy(index, corner, sizeof corner);
        }
    }
    return SOLVER_OK;
}
