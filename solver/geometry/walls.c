/* The walls of a shape: whose they are, what they are called, and which way they face. */
#include <string.h>

#include "geometry/primitive.h"

enum { FIRST_END = 4 }; /* of a prism's two faces along z */

/* The walls of an ellipse or a polygon have no names, nor do those that it sweeps. */
static bool has_faces(const shape *primitive, bool counts_regions)
{
    const shape *s = shape_unmoved(primitive);
    if (s->kind == SHAPE_REVOLUTION)
        return shape_face_owner(s->derived.base) != NULL;
    return s->kind == SHAPE_BOX || s->kind == SHAPE_PRISM ||
           (counts_regions && s->kind == SHAPE_REGION);
}

static const shape *leftmost_with_faces(const shape *s, bool counts_regions)
{
    for (; !shape_is_primitive(s); s = s->parts.right) {
        const shape *found = leftmost_with_faces(s->parts.left, counts_regions);
        if (found)
            return found;
    }
    return has_faces(s, counts_regions) ? s : NULL;
}

const shape *shape_face_owner(const shape *s)
{
    const shape *found = leftmost_with_faces(s, false);
    return found ? found : leftmost_with_faces(s, true);
}

bool shape_has_face(const shape *owner, int face)
{
    if (!owner || face == NO_FACE || (size_t)face >= 2 * owner->dimension)
        return false;
    const shape *s = shape_unmoved(owner);
    if (!shape_is_swept(s))
        return true;
    return face >= FIRST_END ? s->kind == SHAPE_PRISM : shape_face_owner(s->derived.base) != NULL;
}

bool shape_owns(const shape *s, wall_label label)
{
    const shape *primitive = s->dimension == label.owner->dimension ? label.owner : label.profile;
    return primitive && shape_includes(s, primitive);
}

/* The face of the box that one of two points is beyond, from an axis on. */
static int face_between(const shape *s, size_t first_axis, xyz a, xyz b)
{
    for (size_t k = first_axis; k < s->dimension; k++) {
        if (fmin(a.of[k], b.of[k]) < s->low[k])
            return 2 * (int)k;
        if (fmax(a.of[k], b.of[k]) > s->high[k])
            return 2 * (int)k + 1;
    }
    return NO_FACE;
}

static solver_status derived_wall(const shape *s, xyz a, xyz b, wall_label *out)
{
    const shape *base = s->derived.base;
    *out = (wall_label){.face = s->kind == SHAPE_PRISM ? face_between(s, 2, a, b) : NO_FACE};
    if (out->face == NO_FACE) {
        TRY(shape_wall_between(base, derived_preimage(s, a), derived_preimage(s, b), out));
        if (shape_is_swept(s)) {
            out->profile = out->owner;
            out->face = out->owner == shape_face_owner(base) ? out->face : NO_FACE;
        }
    }
    out->owner = s;
    return SOLVER_OK;
}

solver_status shape_wall_between(const shape *s, xyz a, xyz b, wall_label *out)
{
    while (!shape_is_primitive(s)) {
        bool holds_a = false, holds_b = false;
        TRY(shape_contains(s->parts.left, a.of, 0, &holds_a));
        TRY(shape_contains(s->parts.left, b.of, 0, &holds_b));
        s = holds_a != holds_b ? s->parts.left : s->parts.right;
    }
    if (shape_is_derived(s))
        return derived_wall(s, a, b, out);
    const bool is_boxed = s->kind == SHAPE_BOX || s->kind == SHAPE_REGION;
    *out = (wall_label){.owner = s, .face = is_boxed ? face_between(s, 0, a, b) : NO_FACE};
    return SOLVER_OK;
}

/* The face of a box that a point of the shape's wall is on. A region has other walls too. */
static int face_at(const shape *s, xyz x)
{
    const double on_face = 1e-9; /* of the shape's size, with room for a mapped point's rounding */
    double least = s->kind == SHAPE_BOX ? INFINITY : on_face * xyz_box_size(shape_bounds(s));
    int nearest = NO_FACE;
    for (size_t face = 0; face < 2 * s->dimension; face++) {
        const size_t k = face / 2;
        const double distance = fabs(x.of[k] - (face % 2 ? s->high[k] : s->low[k]));
        if (distance < least) {
            least = distance;
            nearest = (int)face;
        }
    }
    return nearest;
}

static solver_status across(wall_label label, xyz x, xyz *out);

static solver_status across_derived(wall_label label, xyz x, xyz *out)
{
    const shape *s = label.owner;
    const xyz preimage = derived_preimage(s, x);
    if (s->kind == SHAPE_MOVED) {
        label.owner = s->derived.base;
        TRY(across(label, preimage, out));
        *out = similarity_turn(&s->derived.placement, *out);
        return SOLVER_OK;
    }
    *out = xyz_axis(2);
    if (!label.profile)
        return SOLVER_OK;
    const shape *own = shape_unmoved(label.profile);
    wall_label swept = {.owner = label.profile, .face = NO_FACE};
    if (own->kind == SHAPE_BOX || own->kind == SHAPE_REGION)
        swept.face =
            face_at(own, own == swept.owner ? preimage : derived_preimage(swept.owner, preimage));
    TRY(across(swept, preimage, out));
    if (s->kind == SHAPE_REVOLUTION && preimage.of[0] > 0) {
        const double outward = out->of[0] / preimage.of[0];
        *out = (xyz){{outward * x.of[0], out->of[1], outward * x.of[2]}};
    }
    return SOLVER_OK;
}

/* A vector of any length and either sense. */
static solver_status across(wall_label label, xyz x, xyz *out)
{
    const shape *s = label.owner;
    *out = (xyz){{0}};
    if (shape_is_derived(s))
        return across_derived(label, x, out);
    if (label.face != NO_FACE)
        out->of[label.face / 2] = 1;
    else if (s->kind == SHAPE_OUTLINE)
        TRY(outline_across(s, x.of, out->of));
    else if (s->kind == SHAPE_PART)
        *out = part_across(s, x);
    else if (s->kind == SHAPE_REGION && s->region.across)
        TRY(s->region.across(s->region.context, x.of, out->of));
    for (size_t k = 0; s->kind == SHAPE_ELLIPSOID && k < s->dimension; k++)
        out->of[k] =
            (x.of[k] - s->ellipsoid.centre[k]) / s->ellipsoid.radii[k] / s->ellipsoid.radii[k];
    return SOLVER_OK;
}

solver_status shape_normal(wall_label label, const double *point, size_t axis, double sense,
                           double normal[MAX_DIMENSION])
{
    xyz x = {{0}}, vector;
    memcpy(x.of, point, label.owner->dimension * sizeof *point);
    TRY(across(label, x, &vector));
    double length = hypot(hypot(vector.of[0], vector.of[1]), vector.of[2]);
    if (!(length > 0 && isfinite(length))) { /* a cusp, or a corner */
        vector = xyz_axis(axis);
        length = 1;
    }
    length *= vector.of[axis] * sense < 0 ? -1 : 1;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        normal[k] = vector.of[k] / length;
    return SOLVER_OK;
}
