/* Features that a grid cannot resolve.
 *
 * A line near a tangent or a corner has a short span or gap too, so shortness alone proves nothing.
 * What marks a thin feature is that no solid part of the same kind, inside or outside, is near. */
#include "geometry/survey.h"

#include <math.h>

enum { SHORT = 2, REACH = 6 }; /* cells */

static bool is_solid(const grid_survey *survey, ptrdiff_t index[MAX_DIMENSION], bool inside)
{
    bool solid = survey_is_inside(survey, index) == inside;
    for (size_t k = 0; solid && k < survey->grid->dimension; k++) {
        for (ptrdiff_t step = -1; step <= 1; step += 2) {
            index[k] += step;
            solid &= survey_is_inside(survey, index) == inside;
            index[k] -= step;
        }
    }
    return solid;
}

static bool solid_is_near(const grid_survey *survey, const double *cell, bool inside)
{
    const size_t width = 2 * REACH + 1;
    size_t count = 1;
    for (size_t k = 0; k < survey->grid->dimension; k++)
        count *= width;
    for (size_t i = 0; i < count; i++) {
        ptrdiff_t index[MAX_DIMENSION] = {0};
        for (size_t k = 0, digits = i; k < survey->grid->dimension; k++, digits /= width)
            index[k] = lround(cell[k]) + (ptrdiff_t)(digits % width) - REACH;
        if (is_solid(survey, index, inside))
            return true;
    }
    return false;
}

static void check_line(const grid_survey *survey, size_t axis, size_t line)
{
    cut_grid *grid = survey->grid;
    const grid_axis *a = &grid->axes[axis];
    const size_t first = survey->line_start[axis][line], end = survey->line_start[axis][line + 1];
    for (size_t i = first; i + 1 < end && !grid->has_thin_feature; i++) {
        const crossing *c = &survey->crossings[axis].items[i];
        if (c[1].at - c[0].at >= SHORT * a->spacing)
            continue;
        size_t index[MAX_DIMENSION];
        grid_line_index(grid, axis, line, index);
        double cell[MAX_DIMENSION] = {(double)index[0], (double)index[1], (double)index[2]};
        cell[axis] = ((c[0].at + c[1].at) / 2 - a->origin) / a->spacing;
        grid->has_thin_feature = !solid_is_near(survey, cell, (i - first) % 2 == 0);
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            grid->thin_feature[k] = grid->axes[k].origin + cell[k] * grid->axes[k].spacing;
    }
}

/* A primitive that is under two cells wide on two axes can slip between all the lines. */
static void check_primitives(cut_grid *grid, const shape *s)
{
    for (; !shape_is_primitive(s); s = s->parts.left)
        check_primitives(grid, s->parts.right);
    size_t narrow = 0;
    for (size_t k = 0; k < grid->dimension; k++) {
        if (s->high[k] < grid->shape->low[k] || s->low[k] > grid->shape->high[k])
            return;
        narrow += s->high[k] - s->low[k] < SHORT * grid->axes[k].spacing;
    }
    if (narrow < 2 || grid->has_thin_feature)
        return;
    grid->has_thin_feature = true;
    for (size_t k = 0; k < grid->dimension; k++)
        grid->thin_feature[k] = (s->low[k] + s->high[k]) / 2;
}

void survey_find_thin_feature(const grid_survey *survey)
{
    cut_grid *grid = survey->grid;
    for (size_t axis = 0; axis < grid->dimension; axis++)
        for (size_t line = 0; line < grid->axes[axis].line_count; line++)
            check_line(survey, axis, line);
    check_primitives(grid, grid->shape);
}
