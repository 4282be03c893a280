#include "linalg/spline.h"

#include <math.h>

typedef struct {
    size_t stride;
    const double *x, *y;
} points;

static double width(points p, size_t piece)
{
    return p.x[piece + 1] - p.x[piece];
}

static double chord(points p, size_t piece)
{
    return (p.y[(piece + 1) * p.stride] - p.y[piece * p.stride]) / width(p, piece);
}

/* Of the parabola through two pieces, at the outer end of the first. */
static double end_slope(points p, size_t outer, size_t inner)
{
    return chord(p, outer) + (chord(p, outer) - chord(p, inner)) * width(p, outer) /
                                 (width(p, outer) + width(p, inner));
}

static double limited(double slope, double chord_slope)
{
    return (slope > 0) != (chord_slope > 0)
               ? 0
               : copysign(fmin(fabs(slope), 3 * fabs(chord_slope)), slope);
}

void monotone_slopes(size_t count, const double *x, size_t stride, const double *y, double *slopes)
{
    const points p = {stride, x, y};
    const size_t last = count - 2;
    slopes[0] = limited(end_slope(p, 0, smaller(1, last)), chord(p, 0));
    slopes[(count - 1) * stride] = limited(end_slope(p, last, last - (last > 0)), chord(p, last));
    for (size_t i = 1; i <= last; i++) {
        const double before = chord(p, i - 1), after = chord(p, i),
                     share = (1 + width(p, i) / (width(p, i - 1) + width(p, i))) / 3;
        const bool steady = (before > 0 && after > 0) || (before < 0 && after < 0);
        slopes[i * stride] = steady ? 1 / (share / before + (1 - share) / after) : 0;
    }
}

/* The right side of an end's row, whose entries are the inner width and the sum of the widths. */
static double end_load(points p, size_t outer, size_t inner)
{
    const double a = width(p, outer), b = width(p, inner);
    return ((3 * a + 2 * b) * b * chord(p, outer) + a * a * chord(p, inner)) / (a + b);
}

solver_status spline_slopes(size_t count, const double *x, size_t stride, const double *y,
                            double *slopes)
{
    const points p = {stride, x, y};
    const size_t last = count - 1;
    if (count < 4) { /* a line, or a parabola */
        slopes[0] = end_slope(p, 0, last - 1);
        for (size_t i = 1; i < count; i++)
            slopes[i * stride] = 2 * chord(p, i - 1) - slopes[(i - 1) * stride];
        return SOLVER_OK;
    }
    double *upper = NULL;
    if (!ALLOCATE(upper, count))
        return SOLVER_NO_MEMORY;
    upper[0] = (x[2] - x[0]) / width(p, 1);
    slopes[0] = end_load(p, 0, 1) / width(p, 1);
    for (size_t i = 1; i < last; i++) {
        const double before = width(p, i - 1), after = width(p, i),
                     pivot = 2 * (before + after) - after * upper[i - 1];
        upper[i] = before / pivot;
        slopes[i * stride] = (3 * (after * chord(p, i - 1) + before * chord(p, i)) -
                              after * slopes[(i - 1) * stride]) /
                             pivot;
    }
    const double lower = x[last] - x[last - 2];
    slopes[last * stride] =
        (end_load(p, last - 1, last - 2) - lower * slopes[(last - 1) * stride]) /
        (width(p, last - 2) - lower * upper[last - 1]);
    for (size_t i = last; i-- > 0;)
        slopes[i * stride] -= upper[i] * slopes[(i + 1) * stride];
    free(upper);
    return SOLVER_OK;
}

void piece_weights(bool linear, const double ends[2], double x, size_t order, double weights[4])
{
    static const double powers[2][4][4] = {
        {{1, 0, -3, 2}, {0, 0, 3, -2}, {0, 1, -2, 1}, {0, 0, -1, 1}}, {{1, -1}, {0, 1}}};
    static const double falling[4][4] = {{1, 1, 1, 1}, {0, 1, 2, 3}, {0, 0, 2, 6}, {0, 0, 0, 6}};
    const double length = ends[1] - ends[0], s = (x - ends[0]) / length;
    for (size_t j = 0; j < 4; j++) {
        weights[j] = 0;
        for (size_t n = 4; n-- > order;)
            weights[j] = weights[j] * s + falling[order][n] * powers[linear][j][n];
        weights[j] *= j < 2 ? 1 : length;
        for (size_t n = 0; n < smaller(order, 4); n++)
            weights[j] /= length;
    }
}
