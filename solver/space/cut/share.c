#include "space/cut/share.h"

#include "base/vector.h"

/* Deals out an axis's lines in groups of `width`, so that the ranks get about as many points. Each
 * rank's first line goes to `bounds`. */
static void deal(const cut_grid *grid, const grid_axis *a, size_t width, size_t ranks,
                 size_t *bounds)
{
    size_t rank = 0;
    for (size_t line = 0; line < a->line_count; line += width) {
        const size_t first = a->line_start[line], end = a->line_start[line + width];
        const size_t middle = first == end
                                  ? 0
                                  : (a->segments[first].start + a->segments[end - 1].start +
                                     a->segments[end - 1].count) /
                                        2;
        while (rank < ranks && middle * ranks >= rank * grid->point_count)
            bounds[rank++] = line;
    }
    while (rank <= ranks)
        bounds[rank++] = a->line_count;
}

static size_t points_before(const grid_axis *a, size_t line)
{
    return a->line_start[line] < a->segment_count ? a->segments[a->line_start[line]].start
                                                  : a->point_count;
}

static solver_status take_lines(const grid_share *share, size_t axis, size_t first, size_t end,
                                grid_axis *out)
{
    const grid_axis *whole = &share->whole.axes[axis];
    const size_t skipped = points_before(whole, first);
    out->share = share;
    out->segment_count = whole->line_start[end] - whole->line_start[first];
    out->point_count = points_before(whole, end) - skipped;
    if (!ALLOCATE(out->segments, out->segment_count) ||
        (axis > 0 && !ALLOCATE(out->points, out->point_count)))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < out->segment_count; i++) {
        segment *s = &out->segments[i];
        *s = whole->segments[whole->line_start[first] + i];
        s->start -= skipped;
        for (size_t j = 0; axis > 0 && !out->turned && j < s->count; j++)
            out->points[s->start + j] = (uint32_t)grid_point_number(&share->whole, axis, s, j);
    }
    return SOLVER_OK;
}

/* The points of a row along x whose lines of the last axis are in a range. It may wrap around, and
 * so give two runs. */
static void clip_row(const cut_grid *grid, const segment *s, const size_t lines[2],
                     point_run out[2])
{
    const size_t size = grid->axes[0].size,
                 base = grid->dimension == 3 ? s->line % grid->axes[1].size * size : 0,
                 low = smaller(larger(lines[0], base) - base, size),
                 high = smaller(larger(lines[1], base) - base, size);
    for (size_t lap = 0; lap < 2; lap++) {
        const size_t from = larger(low + lap * size, s->first),
                     to = smaller(high + lap * size, s->first + s->count);
        out[lap] = (point_run){(uint32_t)(s->start + from - s->first),
                               (uint32_t)(larger(to, from) - from)};
    }
}

/* Counts the runs of the slab for each rank, and lists them if there is room. */
static void list_runs(grid_share *share, const grid_axis *rows, const size_t *bounds)
{
    share->run_count = 0;
    for (size_t rank = 0; rank < share->team->size; rank++) {
        share->slab_starts[rank + 1] = share->slab_starts[rank];
        for (size_t i = 0; i < rows->segment_count; i++) {
            point_run runs[2];
            clip_row(&share->whole, &rows->segments[i], bounds + rank, runs);
            for (size_t lap = 0; lap < 2; lap++) {
                if (share->runs && runs[lap].count)
                    share->runs[share->run_count] = runs[lap];
                share->run_count += runs[lap].count > 0;
                share->slab_starts[rank + 1] += runs[lap].count;
            }
        }
    }
}

/* The lines' points arrive in the order of their numbers in the whole grid. */
static solver_status renumber_lines(grid_share *share, const size_t lines[2], grid_axis *out)
{
    const cut_grid *whole = &share->whole;
    const grid_axis *rows = whole->axes;
    const size_t last = whole->dimension - 1, skipped = points_before(&whole->axes[last], lines[0]);
    size_t rank = 0, count = 0;
    for (const segment *s = rows->segments; s < rows->segments + rows->segment_count; s++) {
        point_run runs[2];
        size_t row[MAX_DIMENSION], place = 0;
        while (s->start >= share->firsts[rank + 1])
            share->line_starts[++rank] = count;
        clip_row(whole, s, lines, runs);
        grid_line_index(whole, 0, s->line, row);
        for (size_t lap = 0; lap < 2; lap++) {
            for (size_t i = 0; i < runs[lap].count; i++) {
                const ptrdiff_t index[] = {(ptrdiff_t)(s->first + runs[lap].first - s->start + i),
                                           (ptrdiff_t)row[1], (ptrdiff_t)row[2]};
                const segment *line = grid_find(whole, last, index, &place);
                MUST(line);
                out->points[line->start - skipped + place] = (uint32_t)count++;
            }
        }
    }
    while (rank < share->team->size)
        share->line_starts[++rank] = count;
    return SOLVER_OK;
}

/* `bounds` has room for a line of each rank, and one more. */
static solver_status divide(grid_share *share, cut_grid *part, size_t *bounds)
{
    const cut_grid *whole = &share->whole;
    const size_t ranks = share->team->size, rank = share->team->rank, last = whole->dimension - 1,
                 planes = whole->axes[last].size, width = whole->axes[0].line_count / planes;
    deal(whole, whole->axes, width, ranks, bounds);
    for (size_t r = 0; r <= ranks; r++)
        share->firsts[r] = points_before(whole->axes, bounds[r]);
    for (size_t k = 0; k < smaller(last, MAX_DIMENSION); k++) {
        grid_axis *a = &part->axes[k];
        const size_t each = a->line_count / planes;
        TRY(take_lines(share, k, bounds[rank] / width * each, bounds[rank + 1] / width * each, a));
        for (size_t i = 0; k > 0 && i < a->point_count; i++)
            a->points[i] -= (uint32_t)share->firsts[rank];
    }
    part->point_count = part->axes[0].point_count;
    grid_axis *across = &part->axes[smaller(last, MAX_DIMENSION - 1)];
    across->turned = true;
    deal(whole, &whole->axes[last], last == 2 ? whole->axes[0].size : 1, ranks, bounds);
    TRY(take_lines(share, last, bounds[rank], bounds[rank + 1], across));
    TRY(renumber_lines(share, bounds + rank, across));
    list_runs(share, part->axes, bounds);
    share->packed = vector_reserve(part->point_count);
    share->input = vector_reserve(across->point_count);
    share->result = vector_reserve(across->point_count);
    if (!ALLOCATE(share->runs, share->run_count) || !share->packed || !share->input ||
        !share->result)
        return SOLVER_NO_MEMORY;
    list_runs(share, part->axes, bounds);
    return SOLVER_OK;
}

solver_status share_new(team *t, const shape *s, double spacing, cut_grid *part, grid_share **out)
{
    grid_share *share = *out = calloc(1, sizeof *share);
    *part = (cut_grid){0};
    if (!share || !ALLOCATE(share->firsts, 4 * (t->size + 1)))
        return SOLVER_NO_MEMORY;
    share->team = t;
    share->slab_starts = share->firsts + t->size + 1;
    share->line_starts = share->slab_starts + t->size + 1;
    TRY(grid_cut(s, spacing, &share->whole));
    *part = share->whole;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        part->axes[k].line_start = NULL;
        part->axes[k].segments = NULL;
    }
    return share->whole.point_count ? divide(share, part, share->line_starts + t->size + 1)
                                    : SOLVER_OK;
}

void share_free(grid_share *share, cut_grid *part)
{
    if (!share)
        return;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        part->axes[k].walls = NULL; /* which are the whole's */
    grid_free(part);
    grid_free(&share->whole);
    free(share->firsts);
    free(share->runs);
    free(share->packed);
    free(share->input);
    free(share->result);
    free(share);
}
