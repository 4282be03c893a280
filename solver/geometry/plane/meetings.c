/* Curves are cut into spans that turn little, and a tree finds the pairs whose boxes overlap.
 * Along the shorter of a pair, the signed distance to the longer has roots where they cross, and
 * extrema of zero where they touch. */
#include "geometry/plane/meetings.h"

#include "geometry/plane/spans.h"

enum { SAMPLES = 8, ROOT_STEPS = 80, MOST_HALVINGS = 12, MOST_MEETINGS = 4000000 };

/* Of the tolerance. Curves that overlap by less only touch. Halfway to where they are a tolerance
 * apart, they are then already in their right order, and that is where an arc is judged. */
#define GRAZING 0.125

#define PARALLEL 1e-9 /* as a sine: more than the error in a series' direction */

typedef struct {
    sketch *sketch;
    span_index index;
    meeting_list *out;
} finder;

static solver_status add_ends(finder *f, size_t index)
{
    const curve *c = &f->sketch->curves.items[index];
    for (size_t i = 0; i < (c->closed ? 1 : 2); i++) {
        const double t = i ? curve_end(c) : 0;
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
    if (!(from.distance * to.distance < 0))
        return SOLVER_OK;
    const sighting nearer = fabs(from.distance) < fabs(to.distance) ? from : to;
    const bool touches = nearer.meets && fabs(nearer.distance) <= GRAZING * f->sketch->tolerance;
    return record(f, a, b, touches ? nearer : find_root(f, a, b, from, to, false));
}

/* Whether the distance may have roots that its values and slopes at two points do not show, as
 * where curves nearly osculate. With u from 0 to 1, the slope of Hermite's cubic is linear but for
 * 6 excess u (1 - u). It keeps its sign if both ends exceed 1.5 excess, and is monotonic if they
 * differ by 6 excess. Both are doubled, for the terms that the cubic lacks. */
static bool may_waver(const finder *f, sighting from, sighting to)
{
    const double length = xy_length(to.at - from.at), mean = (to.distance - from.distance) / length;
    const double excess = fabs(mean - (from.slope + to.slope) / 2);
    const double steepest = fmax(fabs(mean), fmax(fabs(from.slope), fabs(to.slope)));
    const bool keeps_sign =
        from.slope * to.slope > 0 && fmin(fabs(from.slope), fabs(to.slope)) > 3 * excess;
    const bool monotonic = fabs(to.slope - from.slope) > 12 * excess;
    return !keeps_sign && !monotonic && excess * length > GRAZING * f->sketch->tolerance &&
           fmin(fabs(from.distance), fabs(to.distance)) < steepest * length;
}

static solver_status search_between(const finder *f, const span *a, const span *b, sighting from,
                                    sighting to, int depth)
{
    sighting middle;
    if (depth < MOST_HALVINGS && may_waver(f, from, to)) {
        middle = sight(f, a, b, (from.t + to.t) / 2);
        if (middle.distance == 0 || middle.slope == 0)
            TRY(record(f, a, b, middle));
    } else if (from.slope * to.slope < 0 && fabs(from.slope - to.slope) > PARALLEL) {
        middle = find_root(f, a, b, from, to, true);
        middle.slope = 0;
        TRY(record(f, a, b, middle));
    } else {
        return record_crossing(f, a, b, from, to);
    }
    TRY(search_between(f, a, b, from, middle, depth + 1));
    return search_between(f, a, b, middle, to, depth + 1);
}

static bool are_neighbours(const span *a, const span *b)
{
    const double gap =
        fmax(a->stretch.low, b->stretch.low) - fmin(a->stretch.high, b->stretch.high);
    const double reach =
        fmax(a->stretch.high, b->stretch.high) - fmin(a->stretch.low, b->stretch.low);
    return a->curve == b->curve && (gap == 0 || reach == curve_end(a->stretch.curve));
}

/* In a cusp several samples may be within the tolerance, and only the nearest is the meeting. */
static solver_status record_sample(const finder *f, const span *a, const span *b,
                                   const sighting *seen, size_t i, size_t last)
{
    for (size_t j = i > 0 ? i - 1 : 0; j <= smaller(i + 1, last); j++)
        if (seen[j].meets && fabs(seen[j].distance) < fabs(seen[i].distance))
            return SOLVER_OK;
    return record(f, a, b, seen[i]);
}

static int by_value(const void *a, const void *b)
{
    return compare_numbers(*(const double *)a, *(const double *)b);
}

/* Even steps along a span, and the points that face the other's ends: beyond those the distance is
 * from a tangent, which is a different function. Returns the index of the last. */
static size_t place_samples(stretch own, stretch other, double *t)
{
    const bool straight = own.curve->kind == CURVE_LINE && other.curve->kind == CURVE_LINE;
    const size_t steps = straight ? 1 : SAMPLES;
    size_t count = 0;
    for (; count <= steps; count++)
        t[count] = own.low + (own.high - own.low) * (double)count / (double)steps;
    for (size_t end = 0; !straight && end < 2; end++) {
        t[count] = stretch_nearest(own, curve_point(other.curve, end ? other.high : other.low));
        count += t[count] > own.low && t[count] < own.high;
    }
    qsort(t, count, sizeof *t, by_value);
    return count - 1;
}

/* Where they run together, only the ends of their curves count. */
static solver_status intersect(const finder *f, const span *a, const span *b)
{
    double t[SAMPLES + 3];
    sighting seen[SAMPLES + 3];
    const size_t last = place_samples(a->stretch, b->stretch, t);
    const sighting *together = NULL;
    for (size_t i = 0; i <= last; i++) {
        seen[i] = sight(f, a, b, t[i]);
        if (!seen[i].meets || !(fabs(seen[i].slope) < PARALLEL))
            continue;
        if (together && xy_length(seen[i].at - together->at) > a->length / (2 * SAMPLES))
            return SOLVER_OK;
        together = together ? together : &seen[i];
    }
    for (size_t i = 0; i <= last; i++) {
        TRY(record_sample(f, a, b, seen, i, last));
        if (i < last)
            TRY(search_between(f, a, b, seen[i], seen[i + 1], 0));
    }
    return SOLVER_OK;
}

/* Every curve that passes within the tolerance of a meeting joins it, as in snap rounding. So walls
 * that run together are cut at the same places, and a curve's end splits the one that it rests on.
 */
static solver_status snap_curves(finder *f)
{
    for (size_t i = 0, count = f->out->count; i < count; i++) {
        const xy at = f->out->items[i].at;
        if (i > 0 && at == f->out->items[i - 1].at)
            continue;
        TRY(span_index_near(&f->index, at, f->sketch->tolerance));
        if (f->out->count > MOST_MEETINGS)
            return sketch_fail(f->sketch, at);
        for (size_t j = 0; j < f->index.feet.count; j++) {
            const span_foot foot = f->index.feet.items[j];
            if (foot.curve != f->out->items[i].curve || foot.t != f->out->items[i].t)
                PUSH(*f->out, (meeting){.curve = foot.curve, .t = foot.t, .at = at});
        }
    }
    return SOLVER_OK;
}

static solver_status search(finder *f, const solver_context *solver)
{
    span_index *index = &f->index;
    TRY(span_index_build(f->sketch, index));
    for (size_t i = 0; i < f->sketch->curves.count; i++)
        TRY(add_ends(f, i));
    for (size_t i = 0; i < index->spans.count; i++) {
        const span *a = &index->spans.items[i];
        TRY(report_progress(solver, 0));
        TRY(box_tree_find(&index->tree, a->box, &index->found));
        for (size_t j = 0; j < index->found.count; j++) {
            const span *b = &index->spans.items[index->found.items[j]];
            if (b > a && !are_neighbours(a, b))
                TRY(a->length < b->length ? intersect(f, a, b) : intersect(f, b, a));
        }
    }
    return snap_curves(f);
}

solver_status find_meetings(sketch *s, const solver_context *solver, meeting_list *out)
{
    finder f = {.sketch = s, .out = out};
    *out = (meeting_list){0};
    const solver_status status = search(&f, solver);
    span_index_free(&f.index);
    return status;
}
