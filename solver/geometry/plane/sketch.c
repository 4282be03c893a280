#include "geometry/plane/sketch.h"

#include <float.h>

/* Of the domain's size. Series must be well inside the tolerance, to tell which side a point is on.
 */
#define TOLERANCE 1e-12
#define PRECISION 2e-14

/* Of the rounding error in a coordinate, which takes over far from the origin. */
#define TOLERANCE_ROUNDINGS 64
#define PRECISION_ROUNDINGS 8

/* Times the tolerance: an eighth of a smaller ellipse would be too short to be a segment. */
#define LEAST_RADIUS 100

enum {
    EVEN_STEPS = 512,  /* in which a path is searched for cusps */
    END_HALVINGS = 12, /* of its end steps; a cusp nearer to an end is within the tolerance of it */
    PATH_SAMPLES = EVEN_STEPS + 2 * END_HALVINGS + 1,
    FIRST_PIECES = 4,
    MOST_HALVINGS = 44,
    MOST_PIECES = 20000
};

/* For a curve that is computed from coordinates as large as `reach`. */
static void allow_for_rounding(sketch *s, double reach)
{
    const double size = xy_box_size(s->box), rounding = DBL_EPSILON * reach;
    s->tolerance = fmax(s->tolerance, TOLERANCE * size + TOLERANCE_ROUNDINGS * rounding);
    s->precision = fmax(s->precision, PRECISION * size + PRECISION_ROUNDINGS * rounding);
}

sketch sketch_of(const shape *domain)
{
    const xy_box box = {{domain->low[0], domain->low[1]}, {domain->high[0], domain->high[1]}};
    sketch s = {.domain = domain, .box = box};
    allow_for_rounding(&s, xy_box_reach(box));
    return s;
}

void sketch_free(sketch *s)
{
    for (size_t i = 0; i < s->curves.count; i++)
        free(s->curves.items[i].pieces.items);
    free(s->curves.items);
}

solver_status sketch_fail(sketch *s, xy place)
{
    s->trouble = place;
    return SOLVER_NO_MESH;
}

/* A line far longer than the domain would lose digits, so it is clipped to a box around it. */
static solver_status add_segment(sketch *s, xy from, xy to, wall_label label)
{
    const xy_box near = xy_box_grown(s->box, xy_box_size(s->box));
    xy ends[] = {from, to};
    for (size_t i = 0; i < 4; i++) {
        const size_t k = i / 2, end = i % 2;
        const double own = xy_part(ends[end], k), other = xy_part(ends[1 - end], k);
        const double limit = fmin(fmax(own, near.low[k]), near.high[k]);
        if (limit == own)
            continue;
        if ((other - limit) * (own - limit) >= 0)
            return SOLVER_OK;
        const xy moved =
            ends[1 - end] + (ends[end] - ends[1 - end]) * ((limit - other) / (own - other));
        ends[end] = k ? xy_of(creal(moved), limit) : xy_of(limit, cimag(moved));
    }
    if (xy_length(ends[1] - ends[0]) > s->tolerance)
        PUSH(s->curves,
             (curve){.kind = CURVE_LINE, .label = label, .origin = ends[0], .first = ends[1]});
    return SOLVER_OK;
}

solver_status sketch_add_line(sketch *s, xy point, xy normal, wall_label label)
{
    const xy along = xy_left(xy_unit(normal));
    const xy middle = point + xy_dot(xy_box_centre(s->box) - point, along) * along;
    return add_segment(s, middle - xy_box_size(s->box) * along,
                       middle + xy_box_size(s->box) * along, label);
}

solver_status sketch_add_ellipse(sketch *s, xy centre, xy first, xy second, wall_label label)
{
    if (fmin(xy_length(first), xy_length(second)) < LEAST_RADIUS * s->tolerance)
        return sketch_fail(s, centre);
    const double radius = hypot(xy_length(first), xy_length(second));
    if (xy_boxes_meet(xy_box_grown(xy_box_at(centre), radius), s->box))
        allow_for_rounding(s, radius);
    PUSH(s->curves, (curve){.kind = CURVE_ELLIPSE,
                            .closed = true,
                            .label = label,
                            .origin = centre,
                            .first = first,
                            .second = second});
    return SOLVER_OK;
}

solver_status sketch_add_walls(sketch *s, const shape *primitive)
{
    const wall_label whole = {.owner = primitive, .face = NO_FACE};
    if (primitive->kind == SHAPE_ELLIPSOID) {
        const double *centre = primitive->ellipsoid.centre, *radii = primitive->ellipsoid.radii;
        return sketch_add_ellipse(s, xy_of(centre[0], centre[1]), radii[0], xy_of(0, radii[1]),
                                  whole);
    }
    if (primitive->kind == SHAPE_OUTLINE) {
        const vertex *v = primitive->outline.vertices;
        for (size_t i = 0; i < primitive->outline.edges; i++)
            TRY(add_segment(s, xy_of(v[i].x[0], v[i].x[1]), xy_of(v[i + 1].x[0], v[i + 1].x[1]),
                            whole));
        return SOLVER_OK;
    }
    for (int face = 0; face < 4; face++) {
        double from[] = {primitive->low[0], primitive->low[1]},
               to[] = {primitive->high[0], primitive->high[1]};
        const int axis = face / 2;
        from[axis] = to[axis] = face % 2 ? to[axis] : from[axis];
        TRY(add_segment(s, xy_of(from[0], from[1]), xy_of(to[0], to[1]),
                        (wall_label){.owner = primitive, .face = face}));
    }
    return SOLVER_OK;
}

solver_status sketch_add_moved(sketch *s, sketch *base, const shape *moved)
{
    const similarity *by = &moved->derived.placement;
    const xy factor = by->scale * xy_of_xyz(by->axes[0]), shift = xy_of_xyz(by->shift);
    allow_for_rounding(s, xyz_box_reach(shape_bounds(moved)));
    s->tolerance = fmax(s->tolerance, by->scale * base->tolerance);
    for (curve *c = base->curves.items; c < base->curves.items + base->curves.count; c++) {
        c->label.owner = moved;
        c->origin = shift + factor * c->origin;
        c->first = (c->kind == CURVE_LINE ? shift : 0) + factor * c->first;
        c->second *= factor;
        for (curve_piece *piece = c->pieces.items;
             piece && piece < c->pieces.items + c->pieces.count; piece++)
            for (size_t j = 0; j <= PIECE_DEGREE; j++)
                piece->terms[j] = (j == 0 ? shift : 0) + factor * piece->terms[j];
        PUSH(s->curves, *c);
        c->pieces.items = NULL;
    }
    return SOLVER_OK;
}

static solver_status path_point(curve_path path, double t, xy *out)
{
    double x[2] = {0};
    TRY(path.position(path.context, t, x));
    *out = xy_of(x[0], x[1]);
    return SOLVER_OK;
}

static solver_status add_pieces(sketch *s, curve_path path, double low, double high, int depth,
                                curve *c)
{
    xy values[PIECE_DEGREE + 1];
    for (size_t j = 0; j <= PIECE_DEGREE; j++)
        TRY(path_point(path, low + (high - low) * (1 + lobatto_point(j, PIECE_DEGREE)) / 2,
                       &values[j]));
    curve_piece piece;
    series_through(PIECE_DEGREE, values, piece.terms);
    if (piece_tail(&piece) <= s->precision) {
        PUSH(c->pieces, piece);
        return SOLVER_OK;
    }
    if (depth == MOST_HALVINGS || c->pieces.count > MOST_PIECES)
        return sketch_fail(s, values[0]);
    TRY(add_pieces(s, path, low, (low + high) / 2, depth + 1, c));
    return add_pieces(s, path, (low + high) / 2, high, depth + 1, c);
}

static solver_status add_smooth_path(sketch *s, curve_path path, double low, double high,
                                     wall_label label)
{
    const double same_direction = 1e-9; /* as an angle: more than a series' error in it */
    PUSH(s->curves, (curve){.kind = CURVE_SERIES, .label = label});
    curve *c = &s->curves.items[s->curves.count - 1];
    for (int i = 0; i < FIRST_PIECES; i++)
        TRY(add_pieces(s, path, low + (high - low) * i / FIRST_PIECES,
                       low + (high - low) * (i + 1) / FIRST_PIECES, 0, c));
    xy leaving, arriving;
    const xy gap = curve_motion(c, 0, &leaving) - curve_motion(c, curve_end(c), &arriving);
    c->closed = xy_length(gap) <= s->tolerance && xy_angle(leaving, arriving) < same_direction;
    return SOLVER_OK;
}

/* A cusp is the point that reaches furthest in the direction from which the path comes. It is found
 * as the root of a central difference, whose step balances its error against rounding. */
static solver_status find_cusp(curve_path path, xy direction, double low, double high, double *t)
{
    const double step_share = 0x1p-10, step = step_share * (high - low);
    for (int i = 0; i < MOST_HALVINGS; i++) {
        xy before, after;
        *t = (low + high) / 2;
        TRY(path_point(path, *t - step, &before));
        TRY(path_point(path, *t + step, &after));
        if (xy_dot(after - before, direction) > 0)
            low = *t;
        else
            high = *t;
    }
    return SOLVER_OK;
}

/* From 0 to 1. A cusp shows only between two steps, so the steps shrink toward the ends. */
static double sample_share(size_t i)
{
    if (2 * i >= PATH_SAMPLES)
        return 1 - sample_share(PATH_SAMPLES - 1 - i);
    if (i > END_HALVINGS)
        return (double)(i - END_HALVINGS) / EVEN_STEPS;
    return i == 0 ? 0 : ldexp(1, (int)i - END_HALVINGS - 1) / EVEN_STEPS;
}

solver_status sketch_add_path(sketch *s, curve_path path, double low, double high, wall_label label)
{
    const double reversal = 0.9 * M_PI; /* a cusp's branches bend a little within a step */
    const double inset = 0.1; /* of a step, which keeps the differences inside the path's range */
    double t[PATH_SAMPLES];
    xy points[PATH_SAMPLES];
    for (size_t i = 0; i < PATH_SAMPLES; i++) {
        t[i] = fmin(low + (high - low) * sample_share(i), high);
        TRY(path_point(path, t[i], &points[i]));
    }
    double start = low;
    for (size_t i = 1; i + 2 < PATH_SAMPLES; i++) {
        const xy before = points[i] - points[i - 1], after = points[i + 2] - points[i + 1];
        if (xy_angle(before, after) < reversal ||
            fmin(xy_length(before), xy_length(after)) <= s->precision)
            continue;
        double cusp = 0;
        TRY(find_cusp(path, before, t[i - 1] + inset * (t[i] - t[i - 1]),
                      t[i + 2] - inset * (t[i + 2] - t[i + 1]), &cusp));
        TRY(add_smooth_path(s, path, start, cusp, label));
        start = cusp;
        i += 2;
    }
    return add_smooth_path(s, path, start, high, label);
}
