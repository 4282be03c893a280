#include "field/cells.h"

#include <string.h>

bool points_add(point_list *points, const double point[MAX_DIMENSION])
{
    if (points->count == points->capacity) {
        double(*grown)[MAX_DIMENSION] =
            realloc(points->x, (2 * points->capacity + 256) * sizeof *grown);
        if (!grown)
            return false;
        points->x = grown;
        points->capacity = 2 * points->capacity + 256;
    }
    memcpy(points->x[points->count++], point, sizeof *points->x);
    return true;
}

static void locate_listed(const void *context, size_t first, size_t count,
                          double *const x[MAX_DIMENSION])
{
    const point_list *points = context;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x[k][i] = points->x[first + i][k];
}

point_set points_as_set(const point_list *points)
{
    return (point_set){points->count, locate_listed, points};
}

static solver_status append(index_list *to, int64_t item)
{
    if (to->count == to->capacity) {
        int64_t *grown = realloc(to->items, (2 * to->capacity + 256) * sizeof *grown);
        if (!grown)
            return SOLVER_NO_MEMORY;
        to->items = grown;
        to->capacity = 2 * to->capacity + 256;
    }
    to->items[to->count++] = item;
    return SOLVER_OK;
}

solver_status cells_add(cell_mesh *m, size_t count, const int64_t *corners)
{
    for (size_t i = 0; i < count; i++)
        TRY(append(&m->corners, corners[i]));
    return append(&m->ends, (int64_t)m->corners.count);
}

void cells_free(cell_mesh *m)
{
    free(m->points.x);
    free(m->corners.items);
    free(m->ends.items);
}
