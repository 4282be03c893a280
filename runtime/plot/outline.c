/* A wall is followed through a fine lattice, with the inside on the left. Its points are where the
 * lattice's lines really cross it. */
#include <math.h>

#include "plot/figure.h"

enum { NODES = 1200 };

solver_status mark_inside(const view *v, size_t k, const double first[2], double step, size_t count,
                          crossing_list *crossings, bool *inside)
{
    double point[MAX_DIMENSION];
    const double slack = 4 * shape_slack(v->shape);
    view_point(v, (const double[MAX_DIMENSION]){first[0], first[1]}, point);
    for (size_t axis = 0; axis < v->shape->dimension; axis++) { /* a slice may lie in a face */
        const double low = v->shape->low[axis], high = v->shape->high[axis];
        if (axis != v->axes[0] && axis != v->axes[1] && point[axis] >= low && point[axis] <= high)
            point[axis] = fmin(fmax(point[axis], low + slack), high - slack);
    }
    size_t next = crossings->count, start = next;
    TRY(shape_cut(v->shape, v->axes[k], point, step, crossings));
    for (size_t i = 0; i < count; i++) {
        while (next < crossings->count && crossings->items[next].at < first[k] + (double)i * step)
            next++;
        inside[i] = (next - start) % 2;
    }
    return SOLVER_OK;
}

typedef struct {
    double origin[2], step[2];
    bool inside[NODES][NODES],
        passed[NODES][NODES]; /* by row; passed: the edge to a node's right */
    crossing_list crossings;
    size_t starts[2][NODES + 1]; /* of each line's crossings */
} tracer;

/* Adds the wall between a node and its neighbour along axis k. One that is in line with the two
 * before it takes the place of the later. */
static bool add_crossing(const tracer *t, const int node[2], size_t k, bool starts, point_list *out)
{
    double point[] = {t->origin[0] + node[0] * t->step[0], t->origin[1] + node[1] * t->step[1],
                      starts};
    const double middle = point[k] += t->step[k] / 2;
    for (size_t i = t->starts[k][node[1 - k]]; i < t->starts[k][node[1 - k] + 1]; i++)
        if (fabs(t->crossings.items[i].at - middle) <= t->step[k] / 2)
            point[k] = t->crossings.items[i].at;
    if (!starts && out->count > 1 && out->x[out->count - 1][2] == 0) {
        const double *a = out->x[out->count - 2], *b = out->x[out->count - 1];
        const double turn = (b[0] - a[0]) / t->step[0] * (point[1] - b[1]) / t->step[1] -
                            (b[1] - a[1]) / t->step[1] * (point[0] - b[0]) / t->step[0];
        out->count -= fabs(turn) < 0.05;
    }
    return points_add(out, point);
}

/* The wall lies between a node inside and its neighbour outside, and goes on through the cell
 * ahead. */
static bool follow(tracer *t, int column, int row, point_list *out)
{
    int in[] = {column, row}, outward[] = {1, 0};
    bool starts = true;
    do {
        const size_t k = outward[1] != 0;
        const int lower[] = {in[0] - (outward[0] < 0), in[1] - (outward[1] < 0)},
                  ahead[] = {-outward[1], outward[0]};
        t->passed[in[1]][in[0]] |= outward[0] > 0;
        REQUIRE(add_crossing(t, lower, k, starts, out));
        starts = false;
        int turn = 0;
        if (!t->inside[in[1] + ahead[1]][in[0] + ahead[0]])
            turn = 1;
        else if (t->inside[in[1] + ahead[1] + outward[1]][in[0] + ahead[0] + outward[0]])
            turn = -1;
        for (size_t axis = 0; axis < 2; axis++) {
            in[axis] += (turn <= 0) * ahead[axis] + (turn < 0) * outward[axis];
            outward[axis] = turn ? turn * ahead[axis] : outward[axis];
        }
    } while (in[0] != column || in[1] != row || outward[0] != 1);
    return true;
}

static solver_status trace(const view *v, tracer *t, outline *out)
{
    for (size_t k = 0; k < 2; k++) {
        t->step[k] = (v->extents[k].high - v->extents[k].low) / (NODES - 2.2);
        t->origin[k] = v->extents[k].low - 0.6 * t->step[k];
    }
    for (size_t k = 0; k < 2; k++) {
        for (size_t line = 0; line < NODES; line++) {
            double first[] = {t->origin[0], t->origin[1]};
            first[1 - k] += (double)line * t->step[1 - k];
            t->starts[k][line] = t->crossings.count;
            if (line > 0 && line + 1 < NODES)
                TRY(mark_inside(v, k, first, t->step[k], k ? 0 : NODES - 1, &t->crossings,
                                t->inside[line]));
            t->inside[line][0] = false;
        }
        t->starts[k][NODES] = t->crossings.count;
    }
    for (int row = 1; row + 1 < NODES; row++)
        for (int column = 1; column + 1 < NODES; column++)
            if (t->inside[row][column] && !t->inside[row][column + 1] && !t->passed[row][column] &&
                !follow(t, column, row, &out->points))
                return SOLVER_NO_MEMORY;
    return SOLVER_OK;
}

solver_status outline_trace(const view *v, outline *out)
{
    tracer *t = calloc(1, sizeof *t);
    if (!t)
        return SOLVER_NO_MEMORY;
    const solver_status status = trace(v, t, out);
    free(t->crossings.items);
    free(t);
    return status;
}
