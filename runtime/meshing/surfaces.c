#include "meshing/surfaces.h"

#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/switches.h"

#define ROUNDING 1e-10 /* of the terms of a quadric, or of the box */
enum { TRIALS = 12, MOST_SURFACES = 400 };

double surface_distance(const surface *s, xyz x)
{
    const xyz way = xyz_minus(x, s->point);
    if (s->kind == SURFACE_PLANE)
        return xyz_dot(way, s->axis);
    return xyz_length(s->kind == SURFACE_SPHERE ? way : xyz_across(way, s->axis)) - s->radius;
}

surface surface_offset(const surface *s, double distance)
{
    surface moved = *s;
    if (s->kind == SURFACE_PLANE)
        moved.point = xyz_add(s->point, distance, s->axis);
    else
        moved.radius += distance;
    return moved;
}

/* value + gradient . d + d . hessian d / 2, at a distance d from a point. */
typedef struct {
    xyz point, gradient, hessian[MAX_DIMENSION];
    double value;
} quadric;

/* The nth of a sequence of points that fills a box. */
static xyz trial_point(xyz_box box, size_t n)
{
    static const double strides[MAX_DIMENSION] = {0.8191725134, 0.6710436067, 0.5497004779};
    xyz x;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        x.of[k] = box.low.of[k] +
                  fmod((double)(n + 1) * strides[k], 1) * (box.high.of[k] - box.low.of[k]);
    return x;
}

static solver_status expand_at(formula_pool *pool, const formula *level, xyz point, quadric *out)
{
    out->point = point;
    TRY(value_at_point(level, point, &out->value));
    for (size_t j = 0; j < MAX_DIMENSION; j++) {
        const formula *slope = formula_derivative(pool, level, formula_leaf(pool, F_COORDINATE, j));
        TRY(value_at_point(slope, point, &out->gradient.of[j]));
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            TRY(value_at_point(formula_derivative(pool, slope, formula_leaf(pool, F_COORDINATE, k)),
                               point, &out->hessian[j].of[k]));
    }
    return SOLVER_OK;
}

/* Only an algebraic function is sure to be what a few of its values say. */
static solver_status is_quadric(const formula *level, const quadric *q, xyz_box box, bool *is)
{
    formula_walk walk;
    if (!walk_formula(level, &walk))
        return SOLVER_NO_MEMORY;
    *is = true;
    for (size_t i = 0; i < walk.count; i++) {
        const formula_op op = walk.steps[i].node->op;
        *is &= op <= F_COORDINATE || (op >= F_ADD && op <= F_NEGATE && op != F_REMAINDER) ||
               op == F_SQRT || op == F_HYPOT;
    }
    free(walk.steps);
    for (size_t n = 1; *is && n <= TRIALS; n++) {
        const xyz x = trial_point(box, n), d = xyz_minus(x, q->point);
        double own = 0, second = 0, size = fabs(q->value) + xyz_length(q->gradient) * xyz_length(d);
        TRY(value_at_point(level, x, &own));
        for (size_t k = 0; k < MAX_DIMENSION; k++) {
            second += d.of[k] * xyz_dot(q->hessian[k], d) / 2;
            size += xyz_length(q->hessian[k]) * xyz_dot(d, d);
        }
        *is = fabs(q->value + xyz_dot(q->gradient, d) + second - own) <= ROUNDING * size;
    }
    return SOLVER_OK;
}

static xyz without_rounding(xyz direction)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        direction.of[k] =
            fabs(direction.of[k]) < ROUNDING * xyz_length(direction) ? 0 : direction.of[k];
    return xyz_unit(direction);
}

/* Newton's method from the origin, whose second step removes the rounding error of the first. */
static solver_status find_plane(const formula *level, xyz gradient, surface *out)
{
    *out = (surface){.kind = SURFACE_PLANE, .axis = without_rounding(gradient)};
    for (int step = 0; step < 2; step++) {
        double own = 0;
        TRY(value_at_point(level, out->point, &own));
        out->point = xyz_add(out->point, -own / xyz_length(gradient), out->axis);
    }
    out->kind = isfinite(xyz_length(out->point)) ? SURFACE_PLANE : SURFACE_NONE;
    return SOLVER_OK;
}

/* The Hessian of a sphere is h I, and that of a cylinder h (I - axis axis'). A radius of 0 stands
 * for one that has no real points. */
static surface round_surface(const quadric *q)
{
    double trace = 0, squares = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        trace += q->hessian[k].of[k];
        squares += xyz_dot(q->hessian[k], q->hessian[k]);
    }
    const double h = squares / trace;
    xyz rest[MAX_DIMENSION], axis = {{0}};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        rest[k] = xyz_add(xyz_axis(k), -1 / h, q->hessian[k]);
        axis = xyz_length(rest[k]) > fmax(xyz_length(axis), ROUNDING) ? rest[k] : axis;
    }
    surface s = {.kind = xyz_length(axis) > 0 ? SURFACE_CYLINDER : SURFACE_SPHERE};
    s.axis = s.kind == SURFACE_CYLINDER ? without_rounding(axis) : axis;
    bool is_round =
        isfinite(h) && fabs(xyz_dot(q->gradient, s.axis)) <= ROUNDING * xyz_length(q->gradient);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        is_round &= xyz_length(xyz_add(rest[k], -s.axis.of[k], s.axis)) < 10 * ROUNDING;
    s.point = xyz_add(q->point, -1 / h, xyz_across(q->gradient, s.axis));
    s.radius = sqrt(fmax(xyz_dot(q->gradient, q->gradient) / h / h - 2 * q->value / h, 0));
    s.kind = is_round ? s.kind : SURFACE_NONE;
    return s;
}

solver_status recognise_surface(formula_pool *pool, const formula *level, xyz_box box, surface *out)
{
    quadric q;
    bool is = false;
    *out = (surface){.kind = SURFACE_NONE};
    TRY(expand_at(pool, level, trial_point(box, 0), &q));
    TRY(is_quadric(level, &q, box, &is));
    if (!is)
        return SOLVER_OK;
    const double curving =
        xyz_length(q.hessian[0]) + xyz_length(q.hessian[1]) + xyz_length(q.hessian[2]);
    if (curving * xyz_box_size(box) <= ROUNDING * xyz_length(q.gradient))
        return find_plane(level, q.gradient, out);
    *out = round_surface(&q);
    if (out->kind == SURFACE_NONE || out->radius == 0)
        return SOLVER_OK;
    /* From a point of its own, a small surface keeps its digits. */
    const xyz aside = xyz_unit(xyz_across(xyz_minus(q.point, out->point), out->axis));
    TRY(expand_at(pool, level, xyz_add(out->point, out->radius, aside), &q));
    *out = round_surface(&q);
    return SOLVER_OK;
}

typedef struct {
    level_search search;
    surface_list *out;
    bool are_all;
} collector;

static bool is_same(const surface *a, const surface *b, double slack)
{
    const xyz way = xyz_minus(a->point, b->point);
    if (a->kind != b->kind || fabs(a->radius - b->radius) > slack ||
        xyz_length(xyz_cross(a->axis, b->axis)) > ROUNDING)
        return false;
    return a->kind == SURFACE_PLANE ? fabs(xyz_dot(way, a->axis)) <= slack
                                    : xyz_length(xyz_across(way, a->axis)) <= slack;
}

/* The distance from a convex surface is largest at a corner of the box. */
static bool misses_box(const surface *s, xyz_box box, double slack)
{
    double least = INFINITY, most = -INFINITY;
    for (unsigned corner = 0; corner < 1U << MAX_DIMENSION; corner++) {
        xyz x;
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x.of[k] = corner >> k & 1 ? box.high.of[k] : box.low.of[k];
        least = fmin(least, surface_distance(s, x));
        most = fmax(most, surface_distance(s, x));
    }
    if (s->kind != SURFACE_PLANE)
        least = s->radius <= slack ? 0
                                   : surface_distance(s, xyz_box_centre(box)) -
                                         xyz_distance(box.low, box.high) / 2;
    return least > -slack || most < slack;
}

static solver_status add_surface(collector *c, surface s)
{
    const double slack = ROUNDING * xyz_box_size(c->search.box);
    bool is_new = !misses_box(&s, c->search.box, slack);
    for (size_t i = 0; i < c->out->count; i++)
        is_new &= !is_same(&s, &c->out->items[i], slack);
    if (is_new && c->out->count == MOST_SURFACES)
        return SOLVER_NO_MESH;
    if (is_new)
        PUSH(*c->out, s);
    return SOLVER_OK;
}

static solver_status add_parallels(collector *c, const formula *level, size_t axis)
{
    formula_pool *pool = &c->search.state->formulas;
    const range extent = {c->search.box.low.of[axis], c->search.box.high.of[axis]};
    axis_switches roots = {0};
    solver_status status =
        find_switches(c->search.state, formula_binary(pool, F_LESS, level, NUMBER(0)), axis, extent,
                      c->search.span, &roots)
            ? SOLVER_OK
            : SOLVER_STOPPED;
    for (size_t i = 1; status == SOLVER_OK && i + 1 < roots.places.count; i++)
        status = add_surface(c, (surface){.kind = SURFACE_PLANE,
                                          .point = xyz_times(roots.places.x[i], xyz_axis(axis)),
                                          .axis = xyz_axis(axis)});
    free(roots.places.x);
    return status;
}

static solver_status add_level(void *context, const formula *level)
{
    collector *c = context;
    const unsigned axes = level->uses & USES_SPACE;
    surface s;
    if (axes == 0)
        return SOLVER_OK;
    TRY(recognise_surface(&c->search.state->formulas, level, c->search.box, &s));
    if (s.kind != SURFACE_NONE)
        return add_surface(c, s);
    if ((axes & (axes - 1)) == 0)
        return add_parallels(c, level, (size_t)__builtin_ctz(axes));
    c->are_all = false;
    return SOLVER_OK;
}

solver_status add_switch_surfaces(fcs_state *state, const formula *f, xyz_box box, source_span span,
                                  surface_list *out, bool *are_all)
{
    collector c = {.out = out, .are_all = *are_all};
    c.search = (level_search){.state = state,
                              .span = span,
                              .box = box,
                              .dimension = 3,
                              .found = add_level,
                              .context = &c};
    const size_t before = out->count;
    const solver_status status = find_level_functions(&c.search, f);
    *are_all = c.are_all && status == SOLVER_OK;
    if (status != SOLVER_NO_MESH)
        return status;
    out->count = before;
    return SOLVER_OK;
}
