/* The part of a box where a test holds. Walls are bracketed by sampling, then narrowed. */
#include "geometry/primitive.h"

#include <math.h>

enum { SAMPLES = 128, SECTIONS = 8, NEIGHBOURS = 27 };

shape shape_region(size_t dimension, const double *low, const double *high, region_test test)
{
    shape s = shape_box(dimension, low, high);
    s.kind = SHAPE_REGION;
    s.region = test;
    return s;
}

static solver_status test_along(const shape *s, const probe *line, size_t count, const double *at,
                                double *inside)
{
    double fixed[MAX_DIMENSION][SAMPLES];
    const double *x[MAX_DIMENSION];
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        for (size_t i = 0; i < count; i++)
            fixed[k][i] = line->point[k];
        x[k] = k == line->axis ? at : fixed[k];
    }
    return s->region.test(s->region.context, count, x, inside);
}

/* Adds the wall between `before` and `after`, taking the last point on the domain's side. */
static solver_status add_wall(const shape *s, probe *line, double before, double after, bool enters)
{
    const double precision = shape_nudge(s) / 4;
    for (double width = INFINITY; after - before < width && after - before > precision;) {
        double at[SECTIONS], inside[SECTIONS];
        width = after - before;
        for (size_t i = 0; i < SECTIONS; i++)
            at[i] = before + width * (double)(i + 1) / (SECTIONS + 1);
        TRY(test_along(s, line, SECTIONS, at, inside));
        size_t passed = 0;
        while (passed < SECTIONS && (inside[passed] != 0) != enters)
            passed++;
        before = passed > 0 ? at[passed - 1] : before;
        after = passed < SECTIONS ? at[passed] : after;
    }
    return probe_add(line, enters == (line->inward > 0) ? after : before, s, NO_FACE);
}

solver_status region_cut(const shape *s, probe *line)
{
    if (!probe_meets_box(line, s))
        return SOLVER_OK;
    const double low = s->low[line->axis], high = s->high[line->axis];
    /* A subtracted or intersected region may be far longer than the grid; only cap the absurd. */
    const size_t cells = (size_t)fmin(fmax(ceil((high - low) / line->resolution), 16), 1e8);
    const int face = 2 * (int)line->axis;
    bool was_inside = false;
    double previous = low;
    for (size_t first = 0; first <= cells; first += SAMPLES) {
        const size_t count = smaller(SAMPLES, cells + 1 - first);
        double at[SAMPLES], inside[SAMPLES];
        for (size_t i = 0; i < count; i++)
            at[i] = first + i == cells ? high
                                       : low + (high - low) / (double)cells * (double)(first + i);
        TRY(test_along(s, line, count, at, inside));
        for (size_t i = 0; i < count; previous = at[i++]) {
            if ((inside[i] != 0) == was_inside)
                continue;
            was_inside = !was_inside;
            TRY(first + i == 0 ? probe_add(line, low, s, face)
                               : add_wall(s, line, previous, at[i], was_inside));
        }
    }
    return was_inside ? probe_add(line, high, s, face + 1) : SOLVER_OK;
}

/* Tests the point and its neighbours at the margin's distance. */
solver_status region_contains(const shape *s, const double *point, double margin, bool *inside)
{
    TRY(box_contains(s, point, margin, inside));
    if (!*inside)
        return SOLVER_OK;
    double near[MAX_DIMENSION][NEIGHBOURS] = {{0}}, passed[NEIGHBOURS];
    for (size_t i = 0; i < NEIGHBOURS; i++) {
        for (size_t k = 0, digits = i; k < s->dimension; k++, digits /= 3) {
            const double moved = point[k] + margin * ((double)(digits % 3) - 1);
            near[k][i] = fmin(fmax(moved, s->low[k]), s->high[k]);
        }
    }
    const double *const x[] = {near[0], near[1], near[2]};
    TRY(s->region.test(s->region.context, NEIGHBOURS, x, passed));
    size_t count = 0;
    for (size_t i = 0; i < NEIGHBOURS; i++)
        count += passed[i] != 0;
    *inside = margin >= 0 ? count > 0 : count == NEIGHBOURS;
    return SOLVER_OK;
}
