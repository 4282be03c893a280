#include "geometry/plane/curve.h"

enum { MOST_PROJECTIONS = 40, TURN_SAMPLES = 4 };

/* Of a piece. The direction at a curve's end is taken this far inside, where a cusp still has one,
 * and the point has moved by only the square of this. */
#define INSET 1e-6

#define SETTLED 1e-15 /* a relative step that is only a few roundings */

double curve_end(const curve *c)
{
    if (c->kind == CURVE_SERIES)
        return (double)c->pieces.count;
    return c->kind == CURVE_LINE ? 1 : 2 * M_PI;
}

/* Clenshaw's recurrence, and its derivative. */
static xy series_motion(const curve *c, double t, xy *velocity)
{
    const double end = curve_end(c);
    if (c->closed)
        t -= end * floor(t / end);
    const double index = fmin(fmax(floor(t), 0), end - 1), s = 2 * (t - index) - 1;
    const xy *terms = c->pieces.items[(size_t)index].terms;
    xy next = 0, later = 0, next_slope = 0, later_slope = 0;
    for (size_t j = PIECE_DEGREE; j > 0; j--) {
        const xy sum = terms[j] + 2 * s * next - later;
        const xy slope = 2 * next + 2 * s * next_slope - later_slope;
        later = next;
        next = sum;
        later_slope = next_slope;
        next_slope = slope;
    }
    *velocity = 2 * (next + s * next_slope - later_slope);
    return terms[0] + (s * next - later);
}

xy curve_motion(const curve *c, double t, xy *velocity)
{
    if (c->kind == CURVE_SERIES)
        return series_motion(c, t, velocity);
    if (c->kind == CURVE_LINE) {
        *velocity = c->first - c->origin;
        return t == 1 ? c->first : c->origin + t * *velocity;
    }
    const double cosine = cos(t), sine = sin(t);
    *velocity = cosine * c->second - sine * c->first;
    return c->origin + (cosine * c->first + sine * c->second);
}

xy curve_point(const curve *c, double t)
{
    return curve_motion(c, t, &(xy){0});
}

/* Like curve_motion, but the velocity is never that at the very tip of a cusp. */
static xy curve_heading(const curve *c, double t, xy *velocity)
{
    const xy point = curve_motion(c, t, velocity);
    const double inside = fmin(fmax(t, INSET), curve_end(c) - INSET);
    if (c->kind == CURVE_SERIES && !c->closed && inside != t)
        curve_motion(c, inside, velocity);
    return point;
}

/* The root of (x(t) - p) . x'(t) / |x'(t)|, by the secant method inside a bracket. */
double stretch_nearest(stretch s, xy p)
{
    double t = (s.low + s.high) / 2, low = s.low, high = s.high, before = NAN, earlier_miss = NAN;
    for (int i = 0; i < MOST_PROJECTIONS; i++) {
        xy velocity;
        const xy gap = curve_heading(s.curve, t, &velocity) - p;
        const double speed = xy_length(velocity), miss = xy_dot(gap, velocity) / speed;
        if (miss > 0)
            high = t;
        else
            low = t;
        const double secant = (miss - earlier_miss) / (t - before);
        double next = t - miss / (secant > 0 ? secant : speed);
        next = fmin(fmax(next, s.low), s.high);
        if (!(next >= low && next <= high))
            next = (low + high) / 2;
        if (fabs(next - t) <= SETTLED * fmax(fabs(t), s.high - s.low) ||
            s.curve->kind == CURVE_LINE)
            return next;
        before = t;
        earlier_miss = miss;
        t = next;
    }
    return t;
}

double stretch_turn(stretch s)
{
    double turn = 0;
    xy before = 0;
    for (int i = 0; s.curve->kind != CURVE_LINE && i <= TURN_SAMPLES; i++) {
        xy velocity;
        curve_heading(s.curve, s.low + (double)i / TURN_SAMPLES * (s.high - s.low), &velocity);
        turn += i > 0 ? xy_angle(before, velocity) : 0;
        before = velocity;
    }
    return turn;
}

void series_through(size_t degree, const xy *values, xy *terms)
{
    const xy middle = values[degree / 2]; /* is taken out, so that rounding stays relative */
    for (size_t k = 0; k <= degree; k++)
        terms[k] = 0;
    for (size_t j = 0; j <= degree; j++) {
        const double s = lobatto_point(j, degree), weight = j == 0 || j == degree ? 1 : 2;
        const xy value = (values[j] - middle) * (weight / (double)degree);
        double now = 1, before = s;
        for (size_t k = 0; k <= degree; k++) {
            terms[k] += now * value;
            const double next = 2 * s * now - before;
            before = now;
            now = next;
        }
    }
    terms[0] = terms[0] / 2 + middle;
    terms[degree] /= 2;
}

double piece_tail(const curve_piece *piece)
{
    return xy_length(piece->terms[PIECE_DEGREE]) + xy_length(piece->terms[PIECE_DEGREE - 1]);
}
