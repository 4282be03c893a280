/* Primitives that are made from another shape, their base: by moving it, by drawing it along z, or
 * by turning it about the y axis. A point is in one if its preimage is in the base. */
#include "geometry/primitive.h"

enum { LEAST_SAMPLES = 64, MOST_SAMPLES = 1 << 24 };

static shape derived_from(shape_kind kind, const shape *base, size_t dimension, xyz_box box)
{
    shape s = shape_box(dimension, box.low.of, box.high.of);
    s.kind = kind;
    s.derived.base = base;
    return s;
}

shape shape_moved(const shape *primitive, const similarity *by)
{
    const shape *base = shape_unmoved(primitive);
    const similarity whole =
        base == primitive ? *by : similarity_after(by, &primitive->derived.placement);
    xyz_box box = xyz_box_at(similarity_apply(&whole, xyz_from(base->low)));
    for (unsigned corner = 1; corner < 1U << MAX_DIMENSION; corner++) {
        xyz at;
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            at.of[k] = corner >> k & 1 ? base->high[k] : base->low[k];
        box = xyz_box_union(box, xyz_box_at(similarity_apply(&whole, at)));
    }
    shape s = derived_from(SHAPE_MOVED, base, base->dimension, box);
    s.derived.placement = whole;
    return s;
}

shape shape_prism(const shape *profile, double low, double high)
{
    xyz_box box = shape_bounds(profile);
    box.low.of[2] = low;
    box.high.of[2] = high;
    return derived_from(SHAPE_PRISM, profile, 3, box);
}

shape shape_revolution(const shape *profile)
{
    const double radius = profile->high[0];
    const xyz_box box = {{{-radius, profile->low[1], -radius}},
                         {{radius, profile->high[1], radius}}};
    return derived_from(SHAPE_REVOLUTION, profile, 3, box);
}

xyz derived_preimage(const shape *s, xyz x)
{
    if (s->kind == SHAPE_MOVED)
        return similarity_undo(&s->derived.placement, x);
    const double first = s->kind == SHAPE_PRISM ? x.of[0] : hypot(x.of[0], x.of[2]);
    return (xyz){{first, x.of[1], 0}};
}

solver_status derived_contains(const shape *s, const double *point, double margin, bool *inside)
{
    xyz x = {{0}};
    for (size_t k = 0; k < s->dimension; k++)
        x.of[k] = point[k];
    xyz preimage = derived_preimage(s, x);
    *inside = false;
    if (s->kind == SHAPE_PRISM &&
        !(s->low[2] - margin <= x.of[2] && x.of[2] <= s->high[2] + margin))
        return SOLVER_OK;
    if (s->kind == SHAPE_REVOLUTION) /* the axis is no wall */
        preimage.of[0] = fmax(preimage.of[0], shape_slack(s) - 2 * fmin(margin, 0));
    if (s->kind == SHAPE_MOVED)
        margin /= s->derived.placement.scale;
    return shape_contains(s->derived.base, preimage.of, margin, inside);
}

/* Adds the wall between two points of a line, at the last point on the domain's side. */
static solver_status add_wall(const shape *s, const probe *line, xyz inside, xyz outside)
{
    const size_t axis = line->axis;
    while (fabs(inside.of[axis] - outside.of[axis]) > shape_nudge(s)) {
        xyz middle = inside;
        bool holds = false;
        middle.of[axis] = (inside.of[axis] + outside.of[axis]) / 2;
        TRY(shape_contains(s, middle.of, 0, &holds));
        if (holds)
            inside = middle;
        else
            outside = middle;
    }
    crossing found = {.at = line->inward > 0 ? inside.of[axis] : outside.of[axis]};
    TRY(shape_wall_between(s, inside, outside, &found.label));
    return probe_append(line, found);
}

/* The line leans, as it may run along a flat wall anywhere. */
solver_status sampled_cut(const shape *s, probe *line)
{
    const size_t axis = line->axis;
    if (!probe_meets_box(line, s))
        return SOLVER_OK;
    line->grazed = true;
    xyz at = {{0}};
    for (size_t k = 0; k < s->dimension; k++)
        at.of[k] = line->point[k] + line->lean[k];
    const double low = s->low[axis] - line->slack, high = s->high[axis] + line->slack;
    const size_t cells =
        (size_t)fmin(fmax(ceil((high - low) / line->resolution), LEAST_SAMPLES), MOST_SAMPLES);
    at.of[axis] = low;
    bool was_inside = false;
    for (size_t i = 1; i <= cells; i++) {
        const xyz before = at;
        bool is_inside = false;
        at.of[axis] = low + (high - low) * (double)i / (double)cells;
        if (i < cells)
            TRY(shape_contains(s, at.of, 0, &is_inside));
        if (is_inside != was_inside)
            TRY(is_inside ? add_wall(s, line, at, before) : add_wall(s, line, before, at));
        was_inside = is_inside;
    }
    return SOLVER_OK;
}
