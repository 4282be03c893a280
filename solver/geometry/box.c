#include "geometry/primitive.h"

#include <math.h>

shape shape_box(size_t dimension, const double *low, const double *high)
{
    shape s = {.kind = SHAPE_BOX, .dimension = dimension, .primitives = 1};
    for (size_t k = 0; k < dimension; k++) {
        s.low[k] = low[k];
        s.high[k] = high[k];
    }
    return s;
}

bool probe_meets_box(probe *line, const shape *s)
{
    bool meets = true;
    for (size_t k = 0; k < s->dimension; k++) {
        if (k == line->axis || s->periodic[k])
            continue;
        const double x = line->point[k];
        line->grazed |= fmin(fabs(x - s->low[k]), fabs(x - s->high[k])) <= line->slack;
        meets &= s->low[k] < x + line->lean[k] && x + line->lean[k] < s->high[k];
    }
    return meets;
}

solver_status box_cut(const shape *s, probe *line)
{
    if (!probe_meets_box(line, s))
        return SOLVER_OK;
    const int face = 2 * (int)line->axis;
    TRY(probe_add(line, s->low[line->axis], s, face));
    return probe_add(line, s->high[line->axis], s, face + 1);
}

solver_status box_contains(const shape *s, const double *point, double margin, bool *inside)
{
    *inside = true;
    for (size_t k = 0; k < s->dimension; k++)
        *inside &= s->low[k] - margin <= point[k] && point[k] <= s->high[k] + margin;
    return SOLVER_OK;
}
