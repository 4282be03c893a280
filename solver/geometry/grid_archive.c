/* A cut grid is kept segment by segment, so that it comes back the same whatever cuts the shape. */
#include "geometry/grid.h"

enum { SEGMENT_COLUMNS = 6, MOST_LINES = 1 << 26 };

static const char *const segment_tables[] = {"segments_x", "segments_y", "segments_z"};

static solver_status store_segments(const grid_axis *a, const char *name, const archive *to)
{
    double(*rows)[SEGMENT_COLUMNS] = NULL;
    if (!ALLOCATE(rows, a->segment_count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < a->segment_count; i++) {
        const segment *s = &a->segments[i];
        const double row[] = {(double)s->line, (double)s->first, (double)s->count,
                              s->gap[0],       s->gap[1],        s->ring};
        for (size_t j = 0; j < SEGMENT_COLUMNS; j++)
            rows[i][j] = row[j];
    }
    const solver_status status =
        to->put(to->context, name, (number_table){a->segment_count, SEGMENT_COLUMNS, *rows});
    free(rows);
    return status;
}

solver_status grid_store(const cut_grid *grid, const archive *to)
{
    double axes[3 * MAX_DIMENSION];
    for (size_t k = 0; k < smaller(grid->dimension, MAX_DIMENSION); k++) {
        const grid_axis *a = &grid->axes[k];
        axes[3 * k] = a->origin;
        axes[3 * k + 1] = a->spacing;
        axes[3 * k + 2] = (double)a->size;
        TRY(store_segments(a, segment_tables[k], to));
    }
    return to->put(to->context, "axes", (number_table){grid->dimension, 3, axes});
}

static solver_status read_segments(grid_axis *a, number_table rows, size_t *points)
{
    if (!ALLOCATE(a->line_start, a->line_count + 1) || !ALLOCATE(a->segments, rows.rows))
        return SOLVER_NO_MEMORY;
    *points = 0;
    for (size_t line = 0; a->segment_count < rows.rows; a->segment_count++) {
        const double *row = rows.values + SEGMENT_COLUMNS * a->segment_count;
        MUST(is_count(row[0], line, a->line_count - 1) && is_count(row[1], 0, a->size - 1) &&
             is_count(row[2], 1, a->size - (a->periodic ? 0 : (size_t)row[1])));
        line = (size_t)row[0];
        const segment s = {line,          (size_t)row[1],   (size_t)row[2], *points,
                           a->wall_count, {row[3], row[4]}, row[5] != 0};
        MUST(s.ring ? a->periodic && s.count == a->size
                    : fmin(row[3], row[4]) > 0 && fmax(row[3], row[4]) < 1.5);
        a->segments[a->segment_count] = s;
        a->line_start[line + 1]++;
        a->wall_count += s.ring ? 0 : 2;
        a->longest = larger(a->longest, s.count);
        *points += s.count;
    }
    for (size_t line = 0; line < a->line_count; line++)
        a->line_start[line + 1] += a->line_start[line];
    return SOLVER_OK;
}

static solver_status restore_axis(cut_grid *grid, size_t axis, const archive *from,
                                  number_table samples)
{
    grid_axis *a = &grid->axes[axis];
    number_table rows;
    size_t points = 0;
    a->line_count = grid->axes[(axis + 1) % 3].size * grid->axes[(axis + 2) % 3].size;
    MUST(a->line_count <= MOST_LINES);
    TRY(from->get(from->context, segment_tables[axis], SEGMENT_COLUMNS, &rows));
    TRY(read_segments(a, rows, &points));
    MUST(points > 0 && points <= UINT32_MAX && (axis == 0 || points == grid->point_count) &&
         points + grid->wall_count + a->wall_count <= samples.rows);
    grid->point_count = a->point_count = points;
    a->first_wall = grid->wall_count;
    grid->wall_count += a->wall_count;
    if (!ALLOCATE(a->walls, a->wall_count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < a->wall_count; i++) {
        a->walls[i].label = (wall_label){grid->shape, NO_FACE};
        for (size_t k = 0; k < grid->dimension; k++)
            a->walls[i].x[k] = samples.values[(points + a->first_wall + i) * grid->dimension + k];
    }
    return SOLVER_OK;
}

solver_status grid_restore(const archive *from, const shape *s, number_table samples,
                           cut_grid *grid)
{
    number_table axes;
    *grid = (cut_grid){s, s->dimension};
    TRY(from->get(from->context, "axes", 3, &axes));
    MUST(axes.rows == s->dimension);
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        const double *row = k < s->dimension ? axes.values + 3 * k : (const double[]){0, 1, 1};
        MUST(row[1] > 0 && is_count(row[2], 1, INT32_MAX));
        MUST(k >= s->dimension || (fabs(row[0] - s->low[k]) < row[1] &&
                                   fabs(row[0] + row[1] * row[2] - s->high[k]) < 2 * row[1]));
        grid->axes[k] = (grid_axis){row[0], row[1], (size_t)row[2], s->periodic[k]};
    }
    for (size_t k = 0; k < s->dimension; k++)
        TRY(restore_axis(grid, k, from, samples));
    return grid_number_points(grid);
}
