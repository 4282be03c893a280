#include "geometry/plane/arcs.h"

#include "geometry/plane/meetings.h"

/* An arc is judged at this part of its way: not the middle, where symmetry puts special points. */
#define JUDGED_AT 0.4871

enum { NEAREST_PARTS = 16 };

typedef struct {
    sketch *sketch;
    const outline_labels *labels;
    const solver_context *solver;
    meeting_list meetings;
    outline *out;
} builder;

static int by_place(const void *a, const void *b)
{
    const xy first = ((const meeting *)a)->at, second = ((const meeting *)b)->at;
    const int order = compare_numbers(creal(first), creal(second));
    return order ? order : compare_numbers(cimag(first), cimag(second));
}

static int along_curves(const void *a, const void *b)
{
    const meeting *first = a, *second = b;
    const int order = compare_sizes(first->curve, second->curve);
    return order ? order : compare_numbers(first->t, second->t);
}

/* Meetings within the tolerance share a vertex. */
static solver_status make_vertices(builder *b)
{
    const double reach = 2 * b->sketch->tolerance;
    SORT(b->meetings, by_place);
    meeting *m = b->meetings.items;
    for (size_t i = 0; i < b->meetings.count; i++) {
        m[i].vertex = b->out->vertices.count;
        for (size_t j = i; j-- > 0 && creal(m[i].at - m[j].at) <= reach;) {
            if (fabs(cimag(m[i].at - m[j].at)) <= reach) {
                m[i].vertex = m[j].vertex;
                break;
            }
        }
        if (m[i].vertex == b->out->vertices.count)
            PUSH(b->out->vertices, m[i].at);
        else if (m[i].exact)
            b->out->vertices.items[m[i].vertex] = m[i].at;
    }
    return SOLVER_OK;
}

static xy judged_point(const arc *a, xy *velocity)
{
    const stretch s = a->stretch;
    return curve_motion(s.curve, s.low + JUDGED_AT * (s.high - s.low), velocity);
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
        const bool empty = a.ends[0] == a.ends[1] && xy_length(judged_point(&a, &(xy){0}) -
                                                               m[i].at) <= 8 * b->sketch->tolerance;
        if (!empty)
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

static bool passes_through(stretch s, xy p, double tolerance)
{
    const size_t parts = s.curve->kind == CURVE_LINE ? 1 : NEAREST_PARTS + s.curve->pieces.count;
    const double step = (s.high - s.low) / (double)parts;
    for (size_t i = 0; i < parts; i++) {
        const stretch part = {s.curve, s.low + step * (double)i, s.low + step * (double)(i + 1)};
        if (xy_length(curve_point(s.curve, stretch_nearest(part, p)) - p) <= tolerance)
            return true;
    }
    return false;
}

static void drop_repeats(builder *b)
{
    SORT(b->out->arcs, by_ends);
    arc *arcs = b->out->arcs.items;
    size_t kept = 0;
    for (size_t i = 0; i < b->out->arcs.count; i++) {
        const xy middle = judged_point(&arcs[i], &(xy){0});
        size_t twin = NO_INDEX;
        for (size_t j = kept; j-- > 0 && by_ends(&arcs[j], &arcs[i]) == 0;)
            if (passes_through(arcs[j].stretch, middle, b->sketch->tolerance))
                twin = j;
        if (twin == NO_INDEX)
            arcs[kept++] = arcs[i];
        else if (by_curve(&arcs[i], &arcs[twin]) < 0)
            arcs[twin] = arcs[i];
    }
    b->out->arcs.count = kept;
    SORT(b->out->arcs, by_curve);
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

/* Any curve that is nearer than the tolerance has been merged with this one. */
static solver_status label_arc(const builder *b, arc *a)
{
    xy velocity;
    const xy point = judged_point(a, &velocity),
             aside = b->sketch->tolerance * xy_left(xy_unit(velocity));
    TRY(material_at(b, point + aside, &a->materials[0]));
    TRY(material_at(b, point - aside, &a->materials[1]));
    a->part = NO_INDEX;
    a->periodic_face = NO_FACE;
    if ((a->materials[0] == OUTSIDE) == (a->materials[1] == OUTSIDE))
        return SOLVER_OK;
    const size_t axis = fabs(creal(aside)) < fabs(cimag(aside));
    a->periodic_face = periodic_face_of(b->sketch, a, point, axis);
    if (a->periodic_face != NO_FACE)
        return SOLVER_OK;
    if (!a->stretch.curve->label.owner)
        return sketch_fail(b->sketch, point);
    const xy inside = a->materials[0] == OUTSIDE ? point - aside : point + aside;
    return b->labels->part(b->labels->context, point, inside, a->stretch.curve->label, axis,
                           &a->part);
}

static solver_status keep_dividers(builder *b)
{
    arc *arcs = b->out->arcs.items;
    size_t kept = 0;
    for (size_t i = 0; i < b->out->arcs.count; i++) {
        TRY(report_progress(b->solver, 0));
        TRY(label_arc(b, &arcs[i]));
        if (arcs[i].materials[0] != arcs[i].materials[1])
            arcs[kept++] = arcs[i];
    }
    b->out->arcs.count = kept;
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
    TRY(make_vertices(b));
    TRY(make_arcs(b));
    drop_repeats(b);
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
    return status;
}

void outline_free(outline *o)
{
    free(o->vertices.items);
    free(o->arcs.items);
}
