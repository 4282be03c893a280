/* Curves are cut into spans that turn little, and a sweep finds the pairs whose boxes overlap.
 * Along the shorter of a pair, the signed distance to the longer has roots where they cross, and
 * extrema of zero where they touch. */
#include "geometry/plane/meetings.h"

enum { SAMPLES = 8, ROOT_STEPS = 80, MOST_HALVINGS = 30, MOST_MEETINGS = 4000000 };

#define MOST_TURN (M_PI / 4 + 0.01)
#define BULGE 0.15 /* of its chord: more than such a span can stray from it */

typedef struct {
    stretch stretch;
    size_t curve;
    double length;
    xy_box box;
} span;

typedef struct {
    sketch *sketch;
    LIST_OF(span) spans;
    meeting_list *out;
} finder;

static solver_status add_spans(finder *f, size_t index, stretch s, int depth)
{
    const double middle = (s.low + s.high) / 2;
    if (stretch_turn(s) > MOST_TURN && depth < MOST_HALVINGS) {
        TRY(add_spans(f, index, (stretch){s.curve, s.low, middle}, depth + 1));
        return add_spans(f, index, (stretch){s.curve, middle, s.high}, depth + 1);
    }
    const xy from = curve_point(s.curve, s.low), to = curve_point(s.curve, s.high);
    const double length = xy_length(to - from),
                 bulge = s.curve->kind == CURVE_LINE ? 0 : BULGE * length;
    const xy_box box =
        xy_box_grown(xy_box_union(xy_box_at(from), xy_box_at(to)), bulge + f->sketch->tolerance);
    if (xy_boxes_meet(box, f->sketch->box))
        PUSH(f->spans, (span){.stretch = s, .curve = index, .length = length, .box = box});
    return SOLVER_OK;
}

static solver_status add_curve(finder *f, size_t index)
{
    const curve *c = &f->sketch->curves.items[index];
    const double end = curve_end(c);
    const size_t parts = c->kind == CURVE_ELLIPSE ? 4 : (size_t)end;
    for (size_t i = 0; i < parts; i++)
        TRY(add_spans(
            f, index,
            (stretch){c, end * (double)i / (double)parts, end * (double)(i + 1) / (double)parts},
            0));
    for (size_t i = 0; i < (c->closed ? 1 : 2); i++) {
        const double t = i ? end : 0;
        PUSH(*f->out,
             (meeting){
                 .curve = index, .t = t, .at = curve_point(c, t), .exact = c->kind == CURVE_LINE});
    }
    return SOLVER_OK;
}

/* A point of one span, as seen from the other. */
typedef struct {
    double t, other_t;
    xy at;
    double distance, slope; /* signed, from the other's tangent; and its derivative, to scale */
    bool meets;             /* the point lies on the other */
} sighting;

static sighting sight(const finder *f, const span *a, const span *b, double t)
{
    xy velocity, other_velocity;
    sighting s = {.t = t, .at = curve_motion(a->stretch.curve, t, &velocity)};
    s.other_t = stretch_nearest(b->stretch, s.at);
    const xy gap = s.at - curve_motion(b->stretch.curve, s.other_t, &other_velocity);
    const xy tangent = xy_unit(other_velocity);
    s.distance = xy_cross(tangent, gap);
    s.slope = xy_cross(tangent, xy_unit(velocity));
    s.meets = xy_length(gap) <= f->sketch->tolerance;
    return s;
}

/* A line along an axis knows one coordinate exactly. */
static xy snap_to(const curve *c, xy p)
{
    if (c->kind == CURVE_LINE && creal(c->origin) == creal(c->first))
        return xy_of(creal(c->origin), cimag(p));
    if (c->kind == CURVE_LINE && cimag(c->origin) == cimag(c->first))
        return xy_of(creal(p), cimag(c->origin));
    return p;
}

static solver_status record(const finder *f, const span *a, const span *b, sighting s)
{
    if (!s.meets)
        return SOLVER_OK;
    if (f->out->count > MOST_MEETINGS)
        return sketch_fail(f->sketch, s.at);
    const xy at = snap_to(b->stretch.curve, s.at);
    PUSH(*f->out, (meeting){.curve = a->curve, .t = s.t, .at = at});
    PUSH(*f->out, (meeting){.curve = b->curve, .t = s.other_t, .at = at});
    return SOLVER_OK;
}

/* The root of the distance or of its slope, by false position in its Illinois form. */
static sighting find_root(const finder *f, const span *a, const span *b, sighting old, sighting now,
                          bool of_slope)
{
    double old_value = of_slope ? old.slope : old.distance;
    for (int i = 0; i < ROOT_STEPS; i++) {
        const double value = of_slope ? now.slope : now.distance;
        const double t = now.t - value * (now.t - old.t) / (value - old_value);
        if (!((t - old.t) * (t - now.t) < 0))
            return fabs(t - old.t) < fabs(t - now.t) ? old : now;
        const sighting next = sight(f, a, b, t);
        if ((of_slope ? next.slope : next.distance) * value < 0) {
            old = now;
            old_value = value;
        } else {
            old_value /= 2;
        }
        now = next;
    }
    return now;
}

/* The distance is monotonic between the two. */
static solver_status record_crossing(const finder *f, const span *a, const span *b, sighting from,
                                     sighting to)
{
    if (from.meets || to.meets || !(from.distance * to.distance < 0))
        return SOLVER_OK;
    return record(f, a, b, find_root(f, a, b, from, to, false));
}

static solver_status record_ends(const finder *f, const span *a, const span *b)
{
    const curve *c = a->stretch.curve;
    if (a->stretch.low == 0)
        TRY(record(f, a, b, sight(f, a, b, 0)));
    if (a->stretch.high == curve_end(c))
        TRY(record(f, a, b, sight(f, a, b, a->stretch.high)));
    return SOLVER_OK;
}

static bool are_neighbours(const span *a, const span *b)
{
    const double gap =
        fmax(a->stretch.low, b->stretch.low) - fmin(a->stretch.high, b->stretch.high);
    const double reach =
        fmax(a->stretch.high, b->stretch.high) - fmin(a->stretch.low, b->stretch.low);
    return a->curve == b->curve && (gap == 0 || reach == curve_end(a->stretch.curve));
}

/* Where they run together, only the ends of their curves count. */
static solver_status intersect(const finder *f, const span *a, const span *b)
{
    const double parallel = 1e-9; /* as a sine */
    TRY(record_ends(f, a, b));
    TRY(record_ends(f, b, a));
    const bool straight =
        a->stretch.curve->kind == CURVE_LINE && b->stretch.curve->kind == CURVE_LINE;
    const size_t count = straight ? 1 : SAMPLES;
    sighting seen[SAMPLES + 1];
    size_t together = 0;
    for (size_t i = 0; i <= count; i++) {
        seen[i] =
            sight(f, a, b,
                  a->stretch.low + (a->stretch.high - a->stretch.low) * (double)i / (double)count);
        together += seen[i].meets && fabs(seen[i].slope) < parallel;
    }
    if (together > 1)
        return SOLVER_OK;
    TRY(record(f, a, b, seen[0]));
    for (size_t i = 0; i < count; i++) {
        sighting from = seen[i];
        if (from.slope * seen[i + 1].slope < 0 && fabs(from.slope - seen[i + 1].slope) > parallel) {
            const sighting turn = find_root(f, a, b, from, seen[i + 1], true);
            TRY(record_crossing(f, a, b, from, turn));
            TRY(record(f, a, b, turn));
            from = turn;
        }
        TRY(record_crossing(f, a, b, from, seen[i + 1]));
        TRY(record(f, a, b, seen[i + 1]));
    }
    return SOLVER_OK;
}

static int by_left_end(const void *a, const void *b)
{
    const span *first = a, *second = b;
    const int order = compare_numbers(first->box.low[0], second->box.low[0]);
    return order ? order : compare_sizes(first->curve, second->curve);
}

static solver_status sweep(finder *f, const solver_context *solver)
{
    for (size_t i = 0; i < f->sketch->curves.count; i++)
        TRY(add_curve(f, i));
    SORT(f->spans, by_left_end);
    for (size_t i = 0; i < f->spans.count; i++) {
        const span *a = &f->spans.items[i];
        TRY(report_progress(solver, 0));
        for (size_t j = i + 1; j < f->spans.count && f->spans.items[j].box.low[0] <= a->box.high[0];
             j++) {
            const span *b = &f->spans.items[j];
            if (xy_boxes_meet(a->box, b->box) && !are_neighbours(a, b))
                TRY(a->length < b->length ? intersect(f, a, b) : intersect(f, b, a));
        }
    }
    return SOLVER_OK;
}

solver_status find_meetings(sketch *s, const solver_context *solver, meeting_list *out)
{
    finder f = {.sketch = s, .out = out};
    *out = (meeting_list){0};
    const solver_status status = sweep(&f, solver);
    free(f.spans.items);
    return status;
}
