/* The second stage of building a grid: from the survey to segments, walls and point numbers. */
#include "geometry/survey.h"

#include <math.h>

typedef struct {
    const grid_survey *survey;
    size_t axis, line, points;
    grid_axis *out; /* with no arrays yet, it is only counted */
    ptrdiff_t index[MAX_DIMENSION];
} builder;

static bool is_inside(builder *b, ptrdiff_t i)
{
    b->index[b->axis] = i;
    return survey_is_inside(b->survey, b->index);
}

/* A grid point that another axis found to be on a wall takes the nearest crossing's label. */
static wall wall_at_point(const builder *b, ptrdiff_t i)
{
    const cut_grid *grid = b->survey->grid;
    const ptrdiff_t size = (ptrdiff_t)b->out->size;
    size_t index[MAX_DIMENSION];
    grid_line_index(grid, b->axis, b->line, index);
    index[b->axis] = (size_t)((i + size) % size);
    wall point = {{0}, {grid->shape, NO_FACE}};
    for (size_t k = 0; k < grid->dimension; k++)
        point.x[k] = grid->axes[k].origin + (double)index[k] * grid->axes[k].spacing;

    wall best = point;
    double distance = INFINITY;
    for (size_t k = 0; k < grid->dimension; k++) {
        const size_t *start = b->survey->line_start[k] + grid_line(grid, k, index);
        for (size_t j = start[0]; j < start[1]; j++) {
            const crossing *c = &b->survey->crossings[k].items[j];
            if (fabs(c->at - point.x[k]) < distance) {
                distance = fabs(c->at - point.x[k]);
                best = point;
                best.label = c->label;
                best.x[k] = distance < grid->axes[k].spacing ? c->at : point.x[k];
            }
        }
    }
    return best;
}

static void place_wall(const builder *b, const line_span *span, size_t side, segment *s)
{
    const cut_grid *grid = b->survey->grid;
    const ptrdiff_t end = (ptrdiff_t)(s->first + side * (s->count - 1));
    const double gap = side ? span->high - (double)end : (double)end - span->low;
    wall *w = &b->out->walls[s->wall + side];
    if (!span->ends[side] || gap > 1 + 2 * b->survey->margin) {
        s->gap[side] = 1;
        *w = wall_at_point(b, side ? end + 1 : end - 1);
        return;
    }
    s->gap[side] = gap;
    *w = (wall){{0}, span->ends[side]->label};
    for (size_t k = 0; k < grid->dimension; k++)
        w->x[k] = grid->axes[k].origin + (double)b->index[k] * grid->axes[k].spacing;
    w->x[b->axis] = span->ends[side]->at;
}

/* A segment with no span is a ring. */
static void add_segment(builder *b, const line_span *span, ptrdiff_t first, ptrdiff_t end)
{
    grid_axis *a = b->out;
    segment s = {b->line, (size_t)first, (size_t)(end - first), b->points, a->wall_count};
    s.ring = !span;
    if (a->segments) {
        for (size_t side = 0; span && side < 2; side++)
            place_wall(b, span, side, &s);
        s.first -= s.first >= a->size ? a->size : 0;
        a->segments[a->segment_count] = s;
    }
    a->segment_count++;
    a->wall_count += span ? 2 : 0;
    a->longest = larger(a->longest, s.count);
    b->points += s.count;
}

static void split_span(builder *b, line_span span)
{
    const ptrdiff_t size = (ptrdiff_t)b->out->size;
    if (!span.ends[0]) { /* a whole periodic line: start after its first missing point */
        ptrdiff_t missing = 0;
        while (missing < size && is_inside(b, missing))
            missing++;
        if (missing == size) {
            add_segment(b, NULL, 0, size);
            return;
        }
        span = (line_span){(double)missing, (double)(missing + size), {NULL, NULL}};
    }
    const double stop = span.high - b->survey->margin;
    for (ptrdiff_t i = (ptrdiff_t)floor(span.low + b->survey->margin) + 1; (double)i < stop; i++) {
        const ptrdiff_t first = i;
        while ((double)i < stop && is_inside(b, i))
            i++;
        if (i > first)
            add_segment(b, &span, first, i);
    }
}

static size_t split_axis(const grid_survey *survey, size_t axis)
{
    builder b = {.survey = survey, .axis = axis, .out = &survey->grid->axes[axis]};
    b.out->segment_count = b.out->wall_count = 0;
    for (; b.line < b.out->line_count; b.line++) {
        size_t index[MAX_DIMENSION];
        grid_line_index(survey->grid, axis, b.line, index);
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            b.index[k] = (ptrdiff_t)index[k];
        for (size_t which = 0; which < survey_span_count(survey, axis, b.line); which++)
            split_span(&b, survey_span(survey, axis, b.line, which));
        b.out->line_start[b.line + 1] = b.out->segment_count;
    }
    return b.points;
}

static solver_status build_axis(const grid_survey *survey, size_t axis)
{
    cut_grid *grid = survey->grid;
    grid_axis *a = &grid->axes[axis];
    if (!ALLOCATE(a->line_start, a->line_count + 1))
        return SOLVER_NO_MEMORY;
    grid->point_count = a->point_count = split_axis(survey, axis);
    if (grid->point_count > UINT32_MAX || !ALLOCATE(a->segments, a->segment_count) ||
        !ALLOCATE(a->walls, a->wall_count))
        return SOLVER_NO_MEMORY;
    split_axis(survey, axis);
    a->first_wall = grid->wall_count;
    grid->wall_count += a->wall_count;
    return SOLVER_OK;
}

solver_status grid_cut(const shape *s, double spacing, cut_grid *grid)
{
    grid_survey survey;
    solver_status status = survey_grid(s, spacing, grid, &survey);
    for (size_t axis = 0; axis < s->dimension && status == SOLVER_OK; axis++)
        status = build_axis(&survey, axis);
    if (status == SOLVER_OK)
        survey_find_thin_feature(&survey);
    survey_free(&survey);
    return status;
}

solver_status grid_build(const shape *s, double spacing, cut_grid *grid)
{
    TRY(grid_cut(s, spacing, grid));
    return grid_number_points(grid);
}
