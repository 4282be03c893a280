#include "geometry/plane/arcs.h"

#include "geometry/plane/meetings.h"
#include "geometry/plane/spans.h"

/* An arc is judged at this part of its way: not the middle, where symmetry puts special points. */
#define JUDGED_AT 0.4871

/* Times the tolerance: two meetings that are each within it of a third point share a vertex. */
#define VERTEX_REACH 2.0

typedef struct {
    sketch *sketch;
    const outline_labels *labels;
    const solver_context *solver;
    meeting_list meetings;
    span_index index;
    outline *out;
} builder;

static int along_curves(const void *a, const void *b)
{
    const meeting *first = a, *second = b;
    const int order = compare_sizes(first->curve, second->curve);
    return order ? order : compare_numbers(first->t, second->t);
}

static solver_status cluster_meetings(builder *b, box_tree *tree, size_t *sets)
{
    meeting *m = b->meetings.items;
    size_list *found = &b->index.found;
    for (size_t i = 0; i < b->meetings.count; i++) {
        const bool repeated = i > 0 && m[i].at == m[i - 1].at;
        sets[i] = repeated ? sets[i - 1] : i;
        if (!repeated)
            PUSH(*tree, (box_entry){.box = xy_box_at(m[i].at), .number = i});
    }
    box_tree_arrange(tree);
    for (size_t i = 0; i < tree->count; i++) {
        const box_entry *own = &tree->items[i];
        TRY(box_tree_find(tree, xy_box_grown(own->box, VERTEX_REACH * b->sketch->tolerance),
                          found));
        for (size_t j = 0; j < found->count; j++)
            join_sets(sets, own->number, found->items[j]);
    }
    for (size_t i = 0; i < b->meetings.count; i++) {
        const size_t first = set_of(sets, i);
        m[i].vertex = first == i ? b->out->vertices.count : m[first].vertex;
        if (first == i)
            PUSH(b->out->vertices, m[i].at);
    }
    for (size_t i = b->meetings.count; i-- > 0;)
        if (m[i].exact)
            b->out->vertices.items[m[i].vertex] = m[i].at;
    return SOLVER_OK;
}

/* Meetings that are linked by short steps share a vertex. It lies at the first exact one. */
static solver_status make_vertices(builder *b)
{
    box_tree tree = {0};
    size_t *sets = NULL;
    const solver_status status =
        ALLOCATE(sets, b->meetings.count) ? cluster_meetings(b, &tree, sets) : SOLVER_NO_MEMORY;
    free(tree.items);
    free(sets);
    return status;
}

static xy judged_point(const arc *a, xy *velocity)
{
    const stretch s = a->stretch;
    return curve_motion(s.curve, s.low + JUDGED_AT * (s.high - s.low), velocity);
}

/* How far an arc's ends move to reach their vertices. */
static double end_shift(const builder *b, const arc *a)
{
    const xy *vertices = b->out->vertices.items;
    return fmax(xy_length(curve_point(a->stretch.curve, a->stretch.low) - vertices[a->ends[0]]),
                xy_length(curve_point(a->stretch.curve, a->stretch.high) - vertices[a->ends[1]]));
}

/* Whether an arc stays within its one vertex. */
static bool is_empty(const builder *b, const arc *a)
{
    return a->ends[0] == a->ends[1] &&
           xy_length(judged_point(a, &(xy){0}) - b->out->vertices.items[a->ends[0]]) <=
               end_shift(b, a) + VERTEX_REACH * b->sketch->tolerance;
}

static solver_status make_arcs(builder *b)
{
    SORT(b->meetings, along_curves);
    const meeting *m = b->meetings.items;
    for (size_t i = 0, first = 0; i < b->meetings.count; i++) {
        const curve *c = &b->sketch->curves.items[m[i].curve];
        first = m[first].curve == m[i].curve ? first : i;
        const bool last = i + 1 == b->meetings.count || m[i + 1].curve != m[i].curve;
        if (last && !c->closed)
            continue;
        const meeting *next = &m[last ? first : i + 1];
        const arc a = {.stretch = {c, m[i].t, next->t + (last ? curve_end(c) : 0)},
                       .ends = {m[i].vertex, next->vertex}};
        if (!is_empty(b, &a))
            PUSH(b->out->arcs, a);
    }
    return SOLVER_OK;
}

static int by_ends(const void *a, const void *b)
{
    const size_t *first = ((const arc *)a)->ends, *second = ((const arc *)b)->ends;
    int order = compare_sizes(smaller(first[0], first[1]), smaller(second[0], second[1]));
    if (order == 0)
        order = compare_sizes(larger(first[0], first[1]), larger(second[0], second[1]));
    return order;
}

static int by_curve(const void *a, const void *b)
{
    const stretch *first = &((const arc *)a)->stretch, *second = &((const arc *)b)->stretch;
    if (first->curve != second->curve)
        return first->curve < second->curve ? -1 : 1;
    return compare_numbers(first->low, second->low);
}

static int by_ends_then_curve(const void *a, const void *b)
{
    const int order = by_ends(a, b);
    return order ? order : by_curve(a, b);
}

/* An arc's judged point, with a point on its left and one on its right. */
typedef struct {
    xy point, normal, beside[2];
} arc_probe;

/* Which of the arcs has this foot within `reach` of the probe, or NO_INDEX. */
static size_t arc_under(const builder *b, const arc *arcs, size_t count, span_foot foot,
                        const arc_probe *probe, double reach)
{
    for (size_t i = 0; i < count && fabs(xy_dot(foot.at - probe->point, probe->normal)) <= reach;
         i++)
        if (stretch_holds(b->sketch, arcs[i].stretch, foot))
            return i;
    return NO_INDEX;
}

/* Beyond the arcs that are merged, but short of any other curve, so that both walls of a narrow
 * wedge see the same thing in it. */
static xy point_beside(const builder *b, const arc *arcs, size_t count, const arc_probe *probe,
                       double reach, xy outward)
{
    const span_foot *feet = b->index.feet.items;
    double own = 0;
    for (size_t j = 0; j < b->index.feet.count; j++)
        if (arc_under(b, arcs, count, feet[j], probe, reach) != NO_INDEX)
            own = fmax(own, xy_dot(feet[j].at - probe->point, outward));
    double clear = own + b->sketch->tolerance;
    for (size_t j = 0; j < b->index.feet.count; j++) {
        const xy gap = feet[j].at - probe->point;
        const double to_tangent = xy_dot(gap, gap) / xy_dot(gap, outward);
        if (to_tangent > own && arc_under(b, arcs, count, feet[j], probe, reach) == NO_INDEX)
            clear = fmin(clear, to_tangent);
    }
    return probe->point + (own + clear) / 2 * outward;
}

/* Of `count` arcs with the same ends, the first absorbs those that will be within the tolerance of
 * it once all end at their vertices. They are left with no curve. */
static solver_status absorb_repeats(builder *b, arc *arcs, size_t count, arc_probe *out)
{
    double shift = 0;
    for (size_t i = 1; i < count; i++)
        shift = fmax(shift, arcs[i].stretch.curve ? end_shift(b, &arcs[i]) : 0);
    const double reach = b->sketch->tolerance + shift + end_shift(b, arcs);
    xy velocity;
    out->point = judged_point(arcs, &velocity);
    out->normal = xy_left(xy_unit(velocity));
    TRY(span_index_near(&b->index, out->point, reach + b->sketch->tolerance));
    out->beside[0] = point_beside(b, arcs, count, out, reach, out->normal);
    out->beside[1] = point_beside(b, arcs, count, out, reach, -out->normal);
    for (size_t j = 0; j < b->index.feet.count; j++) {
        const size_t repeat = arc_under(b, arcs, count, b->index.feet.items[j], out, reach);
        if (repeat != NO_INDEX && repeat > 0)
            arcs[repeat].stretch.curve = NULL;
    }
    return SOLVER_OK;
}

static solver_status material_at(const builder *b, xy p, size_t *material)
{
    bool inside = xy_boxes_meet(xy_box_at(p), b->sketch->box);
    if (inside)
        TRY(shape_contains(b->sketch->domain, (const double[MAX_DIMENSION]){creal(p), cimag(p)}, 0,
                           &inside));
    *material = OUTSIDE;
    return inside ? b->labels->material(b->labels->context, p, material) : SOLVER_OK;
}

static int periodic_face_of(const sketch *s, const arc *a, xy point, size_t axis)
{
    if (!s->domain->periodic[axis] || a->stretch.curve->kind != CURVE_LINE)
        return NO_FACE;
    if (fabs(xy_part(point, axis) - s->box.low[axis]) <= s->tolerance)
        return 2 * (int)axis;
    return fabs(xy_part(point, axis) - s->box.high[axis]) <= s->tolerance ? 2 * (int)axis + 1
                                                                          : NO_FACE;
}

static solver_status label_arc(const builder *b, arc *a, const arc_probe *probe)
{
    const xy point = probe->point;
    for (size_t side = 0; side < 2; side++)
        TRY(material_at(b, probe->beside[side], &a->materials[side]));
    a->part = NO_INDEX;
    a->periodic_face = NO_FACE;
    if ((a->materials[0] == OUTSIDE) == (a->materials[1] == OUTSIDE))
        return SOLVER_OK;
    const size_t axis = fabs(creal(probe->normal)) < fabs(cimag(probe->normal));
    a->periodic_face = periodic_face_of(b->sketch, a, point, axis);
    if (a->periodic_face != NO_FACE)
        return SOLVER_OK;
    if (!a->stretch.curve->label.owner)
        return sketch_fail(b->sketch, point);
    const xy inside = probe->beside[a->materials[0] == OUTSIDE];
    return b->labels->part(b->labels->context, point, inside, a->stretch.curve->label, axis,
                           &a->part);
}

static solver_status keep_dividers(builder *b)
{
    SORT(b->out->arcs, by_ends_then_curve);
    arc *arcs = b->out->arcs.items;
    size_t kept = 0;
    for (size_t i = 0; i < b->out->arcs.count; i++) {
        if (!arcs[i].stretch.curve)
            continue;
        size_t end = i + 1;
        while (end < b->out->arcs.count && by_ends(&arcs[i], &arcs[end]) == 0)
            end++;
        arc_probe probe;
        TRY(report_progress(b->solver, 0));
        TRY(absorb_repeats(b, arcs + i, end - i, &probe));
        TRY(label_arc(b, &arcs[i], &probe));
        if (arcs[i].materials[0] != arcs[i].materials[1])
            arcs[kept++] = arcs[i];
    }
    b->out->arcs.count = kept;
    SORT(b->out->arcs, by_curve);
    return SOLVER_OK;
}

static bool continues(const arc *a, const arc *next, const size_t *valence)
{
    return a->stretch.curve == next->stretch.curve && a->ends[1] == next->ends[0] &&
           valence[a->ends[1]] == 2 && a->part == next->part &&
           a->materials[0] == next->materials[0] && a->materials[1] == next->materials[1];
}

/* Removes the vertices at which nothing happens. The arcs are in order along each curve. */
static void join_arcs(outline *o, const size_t *valence)
{
    arc *arcs = o->arcs.items;
    size_t kept = 0, first = 0;
    for (size_t i = 0; i < o->arcs.count; i++) {
        const curve *c = arcs[i].stretch.curve;
        const bool last = i + 1 == o->arcs.count || arcs[i + 1].stretch.curve != c;
        if (kept > first && continues(&arcs[kept - 1], &arcs[i], valence)) {
            arcs[kept - 1].stretch.high = arcs[i].stretch.high;
            arcs[kept - 1].ends[1] = arcs[i].ends[1];
        } else {
            arcs[kept++] = arcs[i];
        }
        if (last && c->closed && kept > first + 1 &&
            continues(&arcs[kept - 1], &arcs[first], valence)) {
            kept--;
            arcs[first].stretch.low = arcs[kept].stretch.low - curve_end(c);
            arcs[first].ends[0] = arcs[kept].ends[0];
        }
        first = last ? kept : first;
    }
    o->arcs.count = kept;
}

/* An arc that ends alone means that some curve was missed. */
static solver_status tidy(const builder *b, size_t *valence)
{
    outline *o = b->out;
    for (size_t i = 0; i < 2 * o->arcs.count; i++)
        valence[o->arcs.items[i / 2].ends[i % 2]]++;
    for (size_t v = 0; v < o->vertices.count; v++)
        if (valence[v] == 1)
            return sketch_fail(b->sketch, o->vertices.items[v]);
    join_arcs(o, valence);
    return o->arcs.count > 0 ? SOLVER_OK : sketch_fail(b->sketch, xy_box_centre(b->sketch->box));
}

static solver_status build(builder *b)
{
    TRY(find_meetings(b->sketch, b->solver, &b->meetings));
    TRY(span_index_build(b->sketch, &b->index));
    TRY(make_vertices(b));
    TRY(make_arcs(b));
    TRY(keep_dividers(b));
    size_t *valence = NULL;
    const solver_status status =
        ALLOCATE(valence, b->out->vertices.count) ? tidy(b, valence) : SOLVER_NO_MEMORY;
    free(valence);
    return status;
}

solver_status outline_build(sketch *s, const outline_labels *labels, const solver_context *solver,
                            outline *out)
{
    builder b = {.sketch = s, .labels = labels, .solver = solver, .out = out};
    *out = (outline){0};
    const solver_status status = build(&b);
    free(b.meetings.items);
    span_index_free(&b.index);
    return status;
}

void outline_free(outline *o)
{
    free(o->vertices.items);
    free(o->arcs.items);
}
