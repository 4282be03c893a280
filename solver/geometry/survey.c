#include "geometry/survey.h"

#include <math.h>

static double axis_size(const shape *s, size_t k, double spacing)
{
    const double cells = (s->high[k] - s->low[k]) / spacing;
    return s->periodic[k] ? fmax(1, ceil(cells - 1e-9)) : floor(cells + 1e-9) + 1;
}

solver_status grid_estimate(const shape *s, double spacing, double *box_points, double *points)
{
    enum { TRIALS = 512 };
    static const double strides[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    double hits = 0;
    for (size_t i = 0; i < TRIALS; i++) {
        double point[MAX_DIMENSION] = {0};
        for (size_t k = 0; k < MAX_DIMENSION; k++) /* an evenly spread sequence */
            point[k] = s->low[k] + fmod(0.5 + (double)i * strides[k], 1) * (s->high[k] - s->low[k]);
        bool inside = false;
        TRY(shape_contains(s, point, 0, &inside));
        hits += inside;
    }
    *box_points = 1;
    for (size_t k = 0; k < s->dimension; k++)
        *box_points *= axis_size(s, k, spacing);
    *points = *box_points * hits / TRIALS;
    return SOLVER_OK;
}

static bool is_seam(const crossing *c, size_t axis)
{
    return c->label.face / 2 == (int)axis && c->label.face != NO_FACE &&
           c->label.owner->periodic[axis];
}

static const crossing *line_crossings(const grid_survey *survey, size_t axis, size_t line,
                                      size_t *count)
{
    *count = survey->line_start[axis][line + 1] - survey->line_start[axis][line];
    return *count ? survey->crossings[axis].items + survey->line_start[axis][line] : NULL;
}

size_t survey_span_count(const grid_survey *survey, size_t axis, size_t line)
{
    size_t count = 0;
    const crossing *c = line_crossings(survey, axis, line, &count);
    return count / 2 - (count > 2 && is_seam(c, axis));
}

/* On a periodic axis the last span continues into the first. */
line_span survey_span(const grid_survey *survey, size_t axis, size_t line, size_t which)
{
    const grid_axis *a = &survey->grid->axes[axis];
    size_t count = 0;
    const crossing *c = line_crossings(survey, axis, line, &count);
    if (!c || (count == 2 && is_seam(c, axis)))
        return (line_span){-1, c ? (double)a->size : -1, {NULL, NULL}};
    const size_t low = 2 * (which + is_seam(c, axis));
    const bool wraps = is_seam(&c[low + 1], axis);
    const crossing *high = wraps ? &c[1] : &c[low + 1];
    return (line_span){(c[low].at - a->origin) / a->spacing,
                       (high->at - a->origin) / a->spacing + (wraps ? (double)a->size : 0),
                       {&c[low], high}};
}

bool survey_is_inside(const grid_survey *survey, const ptrdiff_t index[MAX_DIMENSION])
{
    size_t place = 0;
    for (size_t k = 0; k < survey->grid->dimension; k++) {
        const grid_axis *a = &survey->grid->axes[k];
        const ptrdiff_t size = (ptrdiff_t)a->size;
        const ptrdiff_t i = a->periodic ? (index[k] % size + size) % size : index[k];
        if (i < 0 || i >= size)
            return false;
        place += (size_t)i * survey->stride[k];
    }
    return survey->votes[place] == survey->grid->dimension;
}

static solver_status survey_line(grid_survey *survey, size_t axis, size_t line)
{
    const cut_grid *grid = survey->grid;
    const grid_axis *a = &grid->axes[axis];
    size_t index[MAX_DIMENSION], base = 0, count = 0;
    double point[MAX_DIMENSION] = {0};
    grid_line_index(grid, axis, line, index);
    for (size_t k = 0; k < grid->dimension; k++) {
        point[k] = grid->axes[k].origin + (double)index[k] * grid->axes[k].spacing;
        base += index[k] * survey->stride[k];
    }
    TRY(shape_cut(grid->shape, axis, point, a->spacing / 2, &survey->crossings[axis]));
    survey->line_start[axis][line + 1] = survey->crossings[axis].count;

    const crossing *c = line_crossings(survey, axis, line, &count);
    if (c && is_seam(c, axis) != is_seam(&c[count - 1], axis))
        return SOLVER_NOT_PERIODIC;
    for (size_t which = 0; which < survey_span_count(survey, axis, line); which++) {
        const line_span span = survey_span(survey, axis, line, which);
        size_t i = (size_t)fmax(0, floor(span.low + survey->margin) + 1);
        for (; (double)i < span.high - survey->margin; i++)
            survey->votes[base + (i < a->size ? i : i - a->size) * survey->stride[axis]]++;
    }
    return SOLVER_OK;
}

solver_status survey_grid(const shape *s, double spacing, cut_grid *grid, grid_survey *survey)
{
    *grid = (cut_grid){.shape = s, .dimension = s->dimension};
    *survey = (grid_survey){.grid = grid, .margin = fmax(1e-10, 2 * shape_slack(s) / spacing)};
    size_t box_points = 1;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        grid_axis *a = &grid->axes[k];
        *a = (grid_axis){.origin = s->low[k], .spacing = spacing, .periodic = s->periodic[k]};
        a->size = k < s->dimension ? (size_t)axis_size(s, k, spacing) : 1;
        if (a->periodic)
            a->spacing = (s->high[k] - s->low[k]) / (double)a->size;
        survey->stride[k] = box_points;
        box_points *= a->size;
    }
    if (!ALLOCATE(survey->votes, box_points))
        return SOLVER_NO_MEMORY;
    for (size_t k = 0; k < s->dimension; k++) {
        grid->axes[k].line_count = box_points / grid->axes[k].size;
        if (!ALLOCATE(survey->line_start[k], grid->axes[k].line_count + 1))
            return SOLVER_NO_MEMORY;
        for (size_t line = 0; line < grid->axes[k].line_count; line++)
            TRY(survey_line(survey, k, line));
    }
    return SOLVER_OK;
}

void survey_free(grid_survey *survey)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        free(survey->crossings[k].items);
        free(survey->line_start[k]);
    }
    free(survey->votes);
}
