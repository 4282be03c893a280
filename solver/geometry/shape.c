/* Unions, differences and intersections, as operations on the crossings of one line. */
#include "geometry/primitive.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "geometry/part.h"

static const struct {
    solver_status (*cut)(const shape *s, probe *line);
    solver_status (*contains)(const shape *s, const double *point, double margin, bool *inside);
} primitives[] = {[SHAPE_BOX] = {box_cut, box_contains},
                  [SHAPE_ELLIPSOID] = {ellipsoid_cut, ellipsoid_contains},
                  [SHAPE_OUTLINE] = {outline_cut, outline_contains},
                  [SHAPE_REGION] = {region_cut, region_contains},
                  [SHAPE_PART] = {sampled_cut, part_contains},
                  [SHAPE_MOVED] = {sampled_cut, derived_contains},
                  [SHAPE_PRISM] = {sampled_cut, derived_contains},
                  [SHAPE_REVOLUTION] = {sampled_cut, derived_contains}};

shape shape_combine(shape_kind kind, const shape *left, const shape *right)
{
    shape s = {.kind = kind, .dimension = left->dimension, .parts = {left, right}};
    s.primitives = left->primitives + right->primitives;
    for (size_t k = 0; k < s.dimension; k++) {
        s.low[k] = left->low[k];
        s.high[k] = left->high[k];
        s.periodic[k] = left->periodic[k] || right->periodic[k];
        if (kind == SHAPE_UNION) {
            s.low[k] = fmin(s.low[k], right->low[k]);
            s.high[k] = fmax(s.high[k], right->high[k]);
        } else if (kind == SHAPE_INTERSECTION) {
            s.low[k] = fmax(s.low[k], right->low[k]);
            s.high[k] = fmax(s.low[k], fmin(s.high[k], right->high[k]));
        }
    }
    return s;
}

void shape_free(shape *s)
{
    if (s->kind == SHAPE_OUTLINE) {
        free(s->outline.vertices);
        free(s->outline.boxes);
    }
    if (s->kind == SHAPE_PART)
        part_free(s);
    *s = (shape){0};
}

bool shape_is_primitive(const shape *s)
{
    return s->kind < SHAPE_UNION;
}

/* A shape that was read from a file, or moved again in the same way, is a copy of another. */
static bool same_shape(const shape *a, const shape *b)
{
    if (a == b)
        return true;
    bool same = a->kind == b->kind && a->dimension == b->dimension && a->kind != SHAPE_REGION &&
                (a->kind != SHAPE_OUTLINE || a->outline.edges == b->outline.edges);
    for (size_t k = 0; same && k < a->dimension; k++)
        same = a->low[k] == b->low[k] && a->high[k] == b->high[k];
    for (size_t i = 0; same && a->kind == SHAPE_OUTLINE && i < a->outline.edges; i++)
        same = a->outline.vertices[i].x[0] == b->outline.vertices[i].x[0] &&
               a->outline.vertices[i].x[1] == b->outline.vertices[i].x[1];
    if (same && a->kind == SHAPE_PART)
        return a->part->mesh.roots.count == b->part->mesh.roots.count;
    if (same && shape_is_derived(a))
        return similarities_equal(&a->derived.placement, &b->derived.placement) &&
               same_shape(a->derived.base, b->derived.base);
    if (same && !shape_is_primitive(a))
        return same_shape(a->parts.right, b->parts.right) &&
               same_shape(a->parts.left, b->parts.left);
    return same;
}

bool shape_includes(const shape *s, const shape *primitive)
{
    for (; !shape_is_primitive(s); s = s->parts.left)
        if (shape_includes(s->parts.right, primitive))
            return true;
    if (primitive->dimension < s->dimension && shape_is_swept(shape_unmoved(s)))
        return shape_includes(shape_unmoved(s)->derived.base, primitive);
    return same_shape(s, primitive);
}

size_t primitive_number(const shape *s, const shape *primitive)
{
    for (; !shape_is_primitive(s); s = s->parts.left) {
        const size_t right = primitive_number(s->parts.right, primitive);
        if (right != NO_INDEX)
            return s->parts.left->primitives + right;
    }
    return s == primitive ? 0 : NO_INDEX;
}

const shape *primitive_numbered(const shape *s, size_t number)
{
    while (!shape_is_primitive(s)) {
        const bool right = number >= s->parts.left->primitives;
        number -= right ? s->parts.left->primitives : 0;
        s = right ? s->parts.right : s->parts.left;
    }
    return s;
}

bool shape_is_sampled(const shape *s)
{
    for (; !shape_is_primitive(s); s = s->parts.left)
        if (shape_is_sampled(s->parts.right))
            return true;
    return primitives[s->kind].cut == sampled_cut;
}

double shape_nudge(const shape *s)
{
    double reach = 0;
    for (size_t k = 0; k < s->dimension; k++)
        reach = fmax(reach, fmax(fabs(s->low[k]), fabs(s->high[k])));
    return 2 * DBL_EPSILON * reach;
}

double shape_slack(const shape *s)
{
    return 16 * shape_nudge(s);
}

solver_status probe_append(const probe *line, crossing found)
{
    crossing_list *list = line->crossings;
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 16;
        crossing *items = realloc(list->items, capacity * sizeof *items);
        if (!items)
            return SOLVER_NO_MEMORY;
        list->items = items;
        list->capacity = capacity;
    }
    list->items[list->count++] = found;
    return SOLVER_OK;
}

solver_status probe_add(const probe *line, double at, const shape *owner, int face)
{
    return probe_append(line, (crossing){.at = at, .label = {.owner = owner, .face = face}});
}

static bool combine(shape_kind kind, bool left, bool right)
{
    if (kind == SHAPE_UNION)
        return left || right;
    return left && right == (kind == SHAPE_INTERSECTION);
}

/* Replaces the runs of crossings from `first` and from `middle` by their combination. Crossings
 * that coincide are taken together, so that abutting parts fuse, and the left one gives the label.
 */
static solver_status merge(shape_kind kind, const probe *line, size_t first, size_t middle)
{
    crossing_list *list = line->crossings;
    const size_t end = list->count;
    bool inside = false;
    for (size_t i = first, j = middle; i < middle || j < end;) {
        const double next_left = i < middle ? list->items[i].at : INFINITY;
        const double reach = fmin(next_left, j < end ? list->items[j].at : INFINITY) + line->slack;
        const crossing taken = list->items[next_left <= reach ? i : j];
        while (i < middle && list->items[i].at <= reach)
            i++;
        while (j < end && list->items[j].at <= reach)
            j++;
        if (combine(kind, (i - first) % 2, (j - middle) % 2) != inside) {
            inside = !inside;
            TRY(probe_append(line, taken));
        }
    }
    const size_t count = list->count - end;
    if (count > 0)
        memmove(list->items + first, list->items + end, count * sizeof *list->items);
    list->count = first + count;
    return SOLVER_OK;
}

static solver_status cut(const shape *s, probe *line)
{
    if (shape_is_primitive(s))
        return primitives[s->kind].cut(s, line);
    const size_t first = line->crossings->count;
    TRY(cut(s->parts.left, line));
    const size_t middle = line->crossings->count;
    const double inward = line->inward;
    line->inward = s->kind == SHAPE_DIFFERENCE ? -inward : inward;
    TRY(cut(s->parts.right, line));
    line->inward = inward;
    if (line->crossings->count == middle && s->kind != SHAPE_INTERSECTION)
        return SOLVER_OK;
    return merge(s->kind, line, first, middle);
}

solver_status shape_cut(const shape *s, size_t axis, const double *point, double resolution,
                        crossing_list *crossings)
{
    probe line = {.axis = axis, .resolution = resolution, .slack = shape_slack(s), .inward = 1};
    line.crossings = crossings;
    memcpy(line.point, point, s->dimension * sizeof *point);
    const size_t first = crossings->count;

    /* A grazing line is inside only where it is so whichever way it leans. */
    for (unsigned signs = 0; signs < 1U << s->dimension; signs++) {
        if (signs >> axis & 1)
            continue;
        for (size_t k = 0; k < s->dimension; k++)
            line.lean[k] = signs >> k & 1 ? -line.slack : line.slack;
        const size_t middle = crossings->count;
        TRY(cut(s, &line));
        TRY(merge(signs ? SHAPE_INTERSECTION : SHAPE_UNION, &line, first, middle));
        if (!line.grazed)
            break;
    }
    return SOLVER_OK;
}

solver_status shape_contains(const shape *s, const double *point, double margin, bool *inside)
{
    if (shape_is_primitive(s))
        return primitives[s->kind].contains(s, point, margin, inside);
    bool left = false, right = false;
    TRY(shape_contains(s->parts.left, point, margin, &left));
    TRY(shape_contains(s->parts.right, point, s->kind == SHAPE_DIFFERENCE ? -margin : margin,
                       &right));
    *inside = combine(s->kind, left, right);
    return SOLVER_OK;
}
