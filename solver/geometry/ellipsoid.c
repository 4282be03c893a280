#include "geometry/primitive.h"

#include <math.h>

shape shape_ellipsoid(size_t dimension, const double *centre, const double *radii)
{
    shape s = {.kind = SHAPE_ELLIPSOID, .dimension = dimension, .primitives = 1};
    for (size_t k = 0; k < dimension; k++) {
        s.ellipsoid.centre[k] = centre[k];
        s.ellipsoid.radii[k] = radii[k];
        s.low[k] = centre[k] - radii[k];
        s.high[k] = centre[k] + radii[k];
    }
    return s;
}

/* 1 - sum ((x - c) / (r + margin))^2, over all axes but `skipped`. */
static double depth(const shape *s, const double *point, double margin, size_t skipped)
{
    double rest = 1;
    for (size_t k = 0; k < s->dimension; k++) {
        const double ratio = (point[k] - s->ellipsoid.centre[k]) / (s->ellipsoid.radii[k] + margin);
        rest -= k == skipped ? 0 : ratio * ratio;
    }
    return rest;
}

solver_status ellipsoid_cut(const shape *s, probe *line)
{
    const double margin = -line->inward * shape_nudge(s);
    const double rest = depth(s, line->point, margin, line->axis);
    if (rest <= 0)
        return SOLVER_OK;
    const double half = (s->ellipsoid.radii[line->axis] + margin) * sqrt(rest);
    TRY(probe_add(line, s->ellipsoid.centre[line->axis] - half, s, NO_FACE));
    return probe_add(line, s->ellipsoid.centre[line->axis] + half, s, NO_FACE);
}

solver_status ellipsoid_contains(const shape *s, const double *point, double margin, bool *inside)
{
    *inside = depth(s, point, margin, MAX_DIMENSION) >= 0;
    return SOLVER_OK;
}
