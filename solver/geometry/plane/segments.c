#include "geometry/plane/segments.h"

#include <float.h>

#include "geometry/plane/box_tree.h"

enum { SAMPLES = 32, MOST_SEGMENTS = 1000000, MOST_MATCHINGS = 200, NEWTON_STEPS = 60 };

#define MOST_TURN (M_PI / 4)

/* A node that sees a segment under a wider angle would make a flat triangle with it. */
#define WIDEST_VIEW (2 * M_PI / 3)

/* Of the precision: a bend's terms below this are dropped, as a few of them may add up. */
#define NEGLIGIBLE_TERM 0.25

#define BEND_ERROR 4.0 /* times the precision of the curves themselves */
#define SHORTEST 16.0  /* times the tolerance */

static stretch stretch_of(const mesh_segment *g)
{
    return (stretch){g->arc->stretch.curve, g->low, g->high};
}

static double length_of(const segmentation *s, const mesh_segment *g)
{
    return xy_length(s->nodes.items[g->ends[1]].at - s->nodes.items[g->ends[0]].at);
}

/* The point of a stretch that lies over a part of its chord, by Newton's method inside a bracket.
 */
static xy point_over(stretch s, xy from, xy chord, double part, double *t)
{
    /* The last move is along the tangent, so its error is the square of this. */
    const double settled = 1e-9;
    double low = s.low, high = s.high;
    xy point = from;
    for (int i = 0; i < NEWTON_STEPS; i++) {
        xy velocity;
        point = curve_motion(s.curve, *t, &velocity);
        const double miss = xy_dot(point - from, chord) - part * xy_dot(chord, chord);
        const double step = miss / xy_dot(velocity, chord);
        if (fabs(miss) <= settled * xy_dot(chord, chord) && isfinite(step))
            return point - step * velocity;
        if (miss > 0)
            high = *t;
        else
            low = *t;
        *t = *t - step > low && *t - step < high ? *t - step : (low + high) / 2;
    }
    return point;
}

/* Too small for its shape to be known, as at the tip of a nearly sharp turn. It stays straight. */
static bool is_speck(const segmentation *s, const mesh_segment *g)
{
    const xy middle = curve_point(g->arc->stretch.curve, (g->low + g->high) / 2);
    return g->ends[0] != g->ends[1] && xy_length(middle - s->nodes.items[g->ends[0]].at) +
                                               xy_length(middle - s->nodes.items[g->ends[1]].at) <
                                           SHORTEST * s->sketch->tolerance;
}

/* An ellipse keeps its own parameter. Other curves become graphs over their chords, as theirs is
 * not smooth from piece to piece. Returns the error. */
static double fit(const segmentation *s, mesh_segment *g)
{
    const stretch own = stretch_of(g);
    g->bend.count = 0;
    if (own.curve->kind == CURVE_LINE || is_speck(s, g))
        return 0;
    const xy from = curve_point(own.curve, own.low), to = curve_point(own.curve, own.high);
    xy points[BEND_DEGREE + 1] = {from, [BEND_DEGREE] = to};
    for (size_t j = 1; j < BEND_DEGREE; j++) {
        const double part = (1 + lobatto_point(j, BEND_DEGREE)) / 2;
        double t = own.low + part * (own.high - own.low);
        points[j] = own.curve->kind == CURVE_ELLIPSE ? curve_point(own.curve, t)
                                                     : point_over(own, from, to - from, part, &t);
    }
    const double rounding =
        DBL_EPSILON * xy_box_reach(xy_box_union(xy_box_at(from), xy_box_at(to)));
    return bend_fit(points,
                    own.curve->kind == CURVE_ELLIPSE ? 2 * rounding
                                                     : NEGLIGIBLE_TERM * s->sketch->precision,
                    &g->bend);
}

/* The first part keeps the index, and the second comes last. */
static solver_status split(segmentation *s, size_t index, double t, double size)
{
    mesh_segment second = s->segments.items[index];
    const xy at = curve_point(second.arc->stretch.curve, t);
    const double shorter = fmin(xy_length(at - s->nodes.items[second.ends[0]].at),
                                xy_length(at - s->nodes.items[second.ends[1]].at));
    if (shorter < s->sketch->tolerance || s->segments.count > MOST_SEGMENTS)
        return sketch_fail(s->sketch, at);
    mesh_segment *first = &s->segments.items[index];
    first->high = second.low = t;
    first->ends[1] = second.ends[0] = s->nodes.count;
    first->too_long = second.too_long = first->pinched = second.pinched = false;
    PUSH(s->nodes, (mesh_node){.at = at, .size = size});
    fit(s, first);
    fit(s, &second);
    PUSH(s->segments, second);
    return SOLVER_OK;
}

/* Whether a point of a segment is within the tolerance of another arc, as it is deep in a cusp. */
static solver_status is_pinched(segmentation *s, const mesh_segment *g, double t, bool *pinched)
{
    *pinched = false;
    TRY(span_index_near(&s->spans, curve_point(g->arc->stretch.curve, t), s->sketch->tolerance));
    for (size_t i = 0; i < s->spans.feet.count; i++) {
        const span_foot foot = s->spans.feet.items[i];
        if (stretch_holds(s->sketch, g->arc->stretch, foot))
            continue;
        for (size_t j = 0; j < s->outline->arcs.count; j++)
            *pinched |= stretch_holds(s->sketch, s->outline->arcs.items[j].stretch, foot);
    }
    return SOLVER_OK;
}

static double sagitta_of(const mesh_segment *g)
{
    return xy_length(bend_point(&g->bend, 0, 0, 0));
}

/* A series' parameter may crowd anywhere, so its middle is found by bisection, as a point that is
 * about as far from both ends. */
static double middle_of(const segmentation *s, const mesh_segment *g)
{
    const double balanced = 1e-3; /* of the distances, so that halves of like segments stay alike */
    const curve *c = g->arc->stretch.curve;
    double low = g->low, high = g->high, t = (low + high) / 2;
    for (int i = 0; c->kind == CURVE_SERIES && i < DBL_MANT_DIG; i++) {
        const xy p = curve_point(c, t);
        const double behind = xy_length(p - s->nodes.items[g->ends[0]].at),
                     ahead = xy_length(p - s->nodes.items[g->ends[1]].at);
        if (fabs(behind - ahead) <= balanced * (behind + ahead))
            break;
        if (behind < ahead)
            low = t;
        else
            high = t;
        t = (low + high) / 2;
    }
    return t;
}

static solver_status halve(segmentation *s, size_t index)
{
    const mesh_segment *g = &s->segments.items[index];
    return split(s, index, middle_of(s, g), length_of(s, g) / 2);
}

/* How many segments a short stretch deserves. */
static double demand_of(stretch s, double longest)
{
    const double length = xy_length(curve_point(s.curve, s.high) - curve_point(s.curve, s.low));
    return fmax(stretch_turn(s) / MOST_TURN, length / longest);
}

/* Cuts an arc into segments of equal demand. `sums` has room for count + 1. */
static solver_status divide(segmentation *s, const arc *a, const size_t ends[2], double longest,
                            size_t count, double *sums)
{
    const stretch whole = a->stretch;
    const double step = (whole.high - whole.low) / (double)count;
    const double slack = 1e-4; /* so that a demand of eight, but for rounding, gives eight */
    for (size_t i = 0; i < count; i++)
        sums[i + 1] = sums[i] + demand_of((stretch){whole.curve, whole.low + step * (double)i,
                                                    whole.low + step * (double)(i + 1)},
                                          longest);
    if (!(sums[count] < MOST_SEGMENTS))
        return SOLVER_TOO_LARGE;
    const size_t parts = (size_t)fmax(ceil(sums[count] - slack), 1);
    mesh_segment g = {.arc = a, .low = whole.low, .ends = {ends[0]}};
    for (size_t part = 1, i = 0; part < parts; part++) {
        const double goal = sums[count] * (double)part / (double)parts;
        while (i + 1 < count && sums[i + 1] < goal)
            i++;
        g.high = whole.low + step * ((double)i + (goal - sums[i]) / (sums[i + 1] - sums[i]));
        const xy at = curve_point(whole.curve, g.high);
        const double shorter = fmin(xy_length(at - s->nodes.items[g.ends[0]].at),
                                    xy_length(at - s->nodes.items[ends[1]].at));
        if (shorter <
            SHORTEST * s->sketch->tolerance) /* a corner has all its demand in one place */
            continue;
        g.ends[1] = s->nodes.count;
        PUSH(s->nodes, (mesh_node){.at = at});
        PUSH(s->segments, g);
        g.low = g.high;
        g.ends[0] = g.ends[1];
    }
    g.high = whole.high;
    g.ends[1] = ends[1];
    PUSH(s->segments, g);
    return SOLVER_OK;
}

/* `numbers` has one more than the node of each vertex, or 0 if it has none yet. */
static solver_status add_arc(segmentation *s, const outline *o, const arc *a, double longest,
                             size_t *numbers)
{
    size_t ends[2];
    for (size_t k = 0; k < 2; k++) {
        if (!numbers[a->ends[k]]) {
            PUSH(s->nodes, (mesh_node){.at = o->vertices.items[a->ends[k]]});
            numbers[a->ends[k]] = s->nodes.count;
        }
        ends[k] = numbers[a->ends[k]] - 1;
    }
    const size_t count = a->stretch.curve->kind == CURVE_LINE
                             ? 1
                             : SAMPLES + (size_t)(2 * (a->stretch.high - a->stretch.low) *
                                                  (a->stretch.curve->kind == CURVE_SERIES));
    double *sums = NULL;
    const solver_status status =
        ALLOCATE(sums, count + 1) ? divide(s, a, ends, longest, count, sums) : SOLVER_NO_MEMORY;
    free(sums);
    return status;
}

static solver_status fit_all(segmentation *s)
{
    const double most_turn = 1.2 * MOST_TURN; /* as equal shares were only estimated */
    for (size_t i = 0; i < s->segments.count;) {
        mesh_segment *g = &s->segments.items[i];
        const bool gentle = stretch_turn(stretch_of(g)) < most_turn || is_speck(s, g);
        if (gentle && fit(s, g) <= BEND_ERROR * s->sketch->precision)
            i++;
        else
            TRY(halve(s, i));
    }
    for (size_t i = 0; i < s->nodes.count; i++)
        s->nodes.items[i].size = INFINITY;
    for (size_t i = 0; i < 2 * s->segments.count; i++) {
        const mesh_segment *g = &s->segments.items[i / 2];
        mesh_node *end = &s->nodes.items[g->ends[i % 2]];
        end->size = fmin(end->size, length_of(s, g));
    }
    return SOLVER_OK;
}

solver_status segments_init(segmentation *s, sketch *of, const outline *o, double longest)
{
    *s = (segmentation){.sketch = of, .outline = o};
    TRY(span_index_build(of, &s->spans));
    size_t *numbers = NULL;
    solver_status status = ALLOCATE(numbers, o->vertices.count) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < o->arcs.count; i++)
        status = add_arc(s, o, &o->arcs.items[i], longest, numbers);
    free(numbers);
    TRY(status);
    return fit_all(s);
}

void segments_free(segmentation *s)
{
    span_index_free(&s->spans);
    free(s->nodes.items);
    free(s->segments.items);
}

/* The angle under which a node sees a segment, were that straightened. Beyond a wall, only a node
 * near enough to cross the chord counts. */
static double view_from(const segmentation *s, const mesh_segment *g, xy node, double *t,
                        double *distance)
{
    const xy from = s->nodes.items[g->ends[0]].at, to = s->nodes.items[g->ends[1]].at;
    if (xy_dot(from - node, to - node) >= 0)
        return 0;
    xy velocity;
    *t = stretch_nearest(stretch_of(g), node);
    const xy foot = curve_motion(g->arc->stretch.curve, *t, &velocity);
    *distance = xy_length(node - foot);
    const bool beyond = g->arc->materials[xy_cross(velocity, node - foot) < 0] == OUTSIDE;
    const double lengths[] = {xy_length(foot - from), xy_length(foot - to)};
    if ((beyond && *distance > 2 * sagitta_of(g)) ||
        fmin(lengths[0], lengths[1]) < SHORTEST * s->sketch->tolerance)
        return 0;
    return atan2(lengths[0], *distance) + atan2(lengths[1], *distance);
}

/* Splits a segment under the node that sees it widest, if that is too wide. */
static solver_status match_segment(segmentation *s, size_t index, const box_tree *nodes,
                                   size_list *near)
{
    const mesh_segment *g = &s->segments.items[index];
    const xy middle = (s->nodes.items[g->ends[0]].at + s->nodes.items[g->ends[1]].at) / 2;
    const double radius = length_of(s, g) / 2;
    double widest = WIDEST_VIEW, place = NAN, size = 0, gap = 0;
    TRY(box_tree_find(nodes, xy_box_grown(xy_box_at(middle), radius), near));
    for (size_t i = 0; i < near->count; i++) {
        const mesh_node *node = &s->nodes.items[near->items[i]];
        double t = 0, distance = 0;
        const double view = view_from(s, g, node->at, &t, &distance);
        if (view > widest) {
            widest = view;
            place = t;
            gap = distance;
            size = node->size + distance;
        }
    }
    bool pinched = false; /* by a wall that would have no node to match the new one */
    if (gap > 2 * s->sketch->tolerance)
        TRY(is_pinched(s, g, place, &pinched));
    return isnan(place) || pinched ? SOLVER_OK : split(s, index, place, size);
}

static solver_status match_segments(segmentation *s, box_tree *nodes, size_list *near)
{
    for (size_t i = 0; i < s->nodes.count; i++)
        PUSH(*nodes, (box_entry){.box = xy_box_at(s->nodes.items[i].at), .number = i});
    box_tree_arrange(nodes);
    for (size_t i = 0, count = s->segments.count; i < count; i++)
        TRY(match_segment(s, i, nodes, near));
    return SOLVER_OK;
}

static solver_status match_gaps(segmentation *s)
{
    box_tree nodes = {0};
    size_list near = {0};
    const solver_status status = match_segments(s, &nodes, &near);
    free(nodes.items);
    free(near.items);
    return status;
}

/* The segment of the opposite face that has a point of this one's face strictly within it. */
static size_t facing(const segmentation *s, const mesh_segment *g, xy point)
{
    const size_t along = g->arc->periodic_face < 2 ? 1 : 0;
    const double x = xy_part(point, along), margin = 2 * s->sketch->tolerance;
    for (size_t i = 0; i < s->segments.count; i++) {
        const mesh_segment *other = &s->segments.items[i];
        if (other->arc->periodic_face != (g->arc->periodic_face ^ 1))
            continue;
        const double from = xy_part(s->nodes.items[other->ends[0]].at, along),
                     to = xy_part(s->nodes.items[other->ends[1]].at, along);
        if (x > fmin(from, to) + margin && x < fmax(from, to) - margin)
            return i;
    }
    return NO_INDEX;
}

size_t segments_twin(const segmentation *s, size_t index)
{
    const mesh_segment *g = &s->segments.items[index];
    return facing(s, g, (s->nodes.items[g->ends[0]].at + s->nodes.items[g->ends[1]].at) / 2);
}

static solver_status match_faces(segmentation *s)
{
    for (size_t i = 0, count = 2 * s->segments.count; i < count; i++) {
        const mesh_segment *g = &s->segments.items[i / 2];
        const mesh_node end = s->nodes.items[g->ends[i % 2]];
        const size_t other = g->arc->periodic_face == NO_FACE ? NO_INDEX : facing(s, g, end.at);
        if (other != NO_INDEX)
            TRY(split(s, other, stretch_nearest(stretch_of(&s->segments.items[other]), end.at),
                      end.size));
    }
    return SOLVER_OK;
}

solver_status segments_refine(segmentation *s)
{
    for (size_t i = 0, count = s->segments.count; i < count; i++) {
        mesh_segment *g = &s->segments.items[i];
        if (!g->too_long)
            continue;
        g->too_long = false;
        TRY(is_pinched(s, g, middle_of(s, g), &g->pinched));
        if (!g->pinched)
            TRY(halve(s, i));
        else if (sagitta_of(g) <= s->sketch->tolerance)
            g->bend.count = 0; /* as the shift of the cusp's vertex could fold its triangle */
    }
    for (size_t round = 0, count = 0; count != s->nodes.count; round++) {
        count = s->nodes.count;
        if (round == MOST_MATCHINGS)
            return sketch_fail(s->sketch, s->nodes.items[count - 1].at);
        TRY(match_gaps(s));
        TRY(match_faces(s));
    }
    return SOLVER_OK;
}
