/* Finding one's way in a built grid. */
#include "geometry/grid.h"

void grid_free(cut_grid *grid)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        free(grid->axes[k].line_start);
        free(grid->axes[k].segments);
        free(grid->axes[k].walls);
        free(grid->axes[k].points);
    }
    *grid = (cut_grid){0};
}

/* The lower of the other axes varies fastest, so that consecutive lines share cache lines. */
static size_t fast_axis(size_t axis)
{
    return axis == 0 ? 1 : 0;
}

static size_t slow_axis(size_t axis)
{
    return axis == 2 ? 1 : 2;
}

size_t grid_line(const cut_grid *grid, size_t axis, const size_t index[MAX_DIMENSION])
{
    return index[fast_axis(axis)] + grid->axes[fast_axis(axis)].size * index[slow_axis(axis)];
}

void grid_line_index(const cut_grid *grid, size_t axis, size_t line, size_t index[MAX_DIMENSION])
{
    const size_t width = grid->axes[fast_axis(axis)].size;
    index[0] = index[1] = index[2] = 0;
    index[fast_axis(axis)] = line % width;
    index[slow_axis(axis)] = line / width;
}

void segment_cell(const cut_grid *grid, size_t axis, const segment *s, double place,
                  double cell[MAX_DIMENSION])
{
    size_t index[MAX_DIMENSION];
    grid_line_index(grid, axis, s->line, index);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        cell[k] = k == axis ? (double)s->first + place : (double)index[k];
}

const segment *grid_find(const cut_grid *grid, size_t axis, const ptrdiff_t index[MAX_DIMENSION],
                         size_t *place)
{
    size_t wrapped[MAX_DIMENSION];
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const ptrdiff_t size = (ptrdiff_t)grid->axes[k].size;
        const ptrdiff_t i = grid->axes[k].periodic ? (index[k] % size + size) % size : index[k];
        if (i < 0 || i >= size)
            return NULL;
        wrapped[k] = (size_t)i;
    }
    const grid_axis *a = &grid->axes[axis];
    const size_t *start = a->line_start + grid_line(grid, axis, wrapped), i = wrapped[axis];
    for (const segment *s = a->segments + start[0]; s < a->segments + start[1]; s++) {
        *place = i >= s->first ? i - s->first : i + a->size - s->first;
        if (*place < s->count)
            return s;
    }
    return NULL;
}

size_t grid_point_number(const cut_grid *grid, size_t axis, const segment *s, size_t j)
{
    size_t line[MAX_DIMENSION], place = 0;
    grid_line_index(grid, axis, s->line, line);
    line[axis] = s->first + j;
    const segment *row = grid_find(
        grid, 0, (const ptrdiff_t[]){(ptrdiff_t)line[0], (ptrdiff_t)line[1], (ptrdiff_t)line[2]},
        &place);
    return row ? row->start + place : SIZE_MAX;
}

solver_status grid_number_points(cut_grid *grid)
{
    for (size_t k = 1; k < grid->dimension; k++) {
        grid_axis *a = &grid->axes[k];
        if (!ALLOCATE(a->points, grid->point_count))
            return SOLVER_NO_MEMORY;
        for (const segment *s = a->segments; s < a->segments + a->segment_count; s++) {
            for (size_t j = 0; j < s->count; j++) {
                const size_t point = grid_point_number(grid, k, s, j);
                MUST(point != SIZE_MAX);
                a->points[s->start + j] = (uint32_t)point;
            }
        }
    }
    return SOLVER_OK;
}

static const segment *segment_holding(const grid_axis *axis, size_t point)
{
    size_t low = 0, high = axis->segment_count;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *(axis->segments[middle].start <= point ? &low : &high) = middle;
    }
    return &axis->segments[low];
}

VECTORISED static void locate_points(const void *context, size_t first, size_t count,
                                     double *const x[MAX_DIMENSION])
{
    const cut_grid *grid = context;
    const grid_axis *a = grid->axes;
    const segment *s = segment_holding(a, first);
    for (size_t done = 0; done < count;) {
        const size_t place = first + done - s->start, along = (s->first + place) % a->size;
        const int run = (int)smaller(smaller(count - done, s->count - place), a->size - along);
        size_t index[MAX_DIMENSION];
        grid_line_index(grid, 0, s->line, index);
        index[0] = along;
        for (size_t k = 0; k < MAX_DIMENSION; k++) {
            const double origin = a[k].origin, spacing = a[k].spacing, start = (double)index[k];
            const double step = k == 0;
            double *out = x[k] + done;
            for (int j = 0; j < run; j++)
                out[j] = origin + (start + step * j) * spacing;
        }
        done += (size_t)run;
        s += place + (size_t)run == s->count;
    }
}

static void locate_walls(const void *context, size_t first, size_t count,
                         double *const x[MAX_DIMENSION])
{
    const grid_axis *axis = context;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x[k][i] = axis->walls[first + i].x[k];
}

point_set grid_points(const cut_grid *grid)
{
    return (point_set){grid->point_count, locate_points, grid};
}

point_set grid_walls(const grid_axis *axis)
{
    return (point_set){axis->wall_count, locate_walls, axis};
}
