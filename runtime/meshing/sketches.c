/* Lines and ellipses are recognised, and any other level is traced. Parts that lie where their
 * branch does not hold divide nothing, and so drop out of the outline. */
#include "meshing/sketches.h"

#include "formula/algebra.h"
#include "geometry/plane/trace.h"
#include "meshing/levels.h"
#include "meshing/plane_formula.h"
#include "model/switches.h"

typedef struct {
    fcs_state *state;
    source_span span;
    sketch *sketch;
    xy_box box;
    wall_label label;
    bool has_failed; /* at a place that the sketch has */
} sketcher;

/* The second step of Newton's method removes the rounding error of the first. */
static solver_status add_line(const sketcher *s, const formula *const *f, xy normal)
{
    xy point = 0;
    for (int step = 0; step < 2 && normal != 0; step++) {
        double level = 0;
        TRY(plane_value(f[0], point, &level));
        point -= level / xy_length(normal) * xy_unit(normal);
    }
    return normal == 0 ? SOLVER_OK : sketch_add_line(s->sketch, point, normal, s->label);
}

/* An ellipse, or two lines that cross. Sets *added unless it is another conic. */
static solver_status add_conic(const sketcher *s, const formula *const *f, const double hessian[3],
                               bool *added)
{
    const double determinant = hessian[0] * hessian[2] - hessian[1] * hessian[1],
                 nearly_parabolic = 1e-14;
    *added = false;
    if (!(fabs(determinant) > nearly_parabolic * fabs(hessian[0] * hessian[2])))
        return SOLVER_OK;
    xy centre = 0;
    TRY(quadratic_centre(f + 1, hessian, &centre));
    double level = 0;
    TRY(plane_value(f[0], centre, &level));
    const double angle = hessian[1] == 0 ? 0 : atan2(2 * hessian[1], hessian[0] - hessian[2]) / 2;
    const xy axis = xy_of(cos(angle), sin(angle));
    const double first = xy_dot(axis, xy_of(hessian[0], hessian[1]) * creal(axis) +
                                          xy_of(hessian[1], hessian[2]) * cimag(axis));
    const double second = determinant / first;
    *added = determinant > 0 || level == 0;
    if (determinant > 0 && level * first < 0)
        return sketch_add_ellipse(s->sketch, centre, sqrt(-2 * level / first) * axis,
                                  sqrt(-2 * level / second) * xy_left(axis), s->label);
    for (int sign = -1; determinant < 0 && level == 0 && sign <= 1; sign += 2)
        TRY(sketch_add_line(s->sketch, centre,
                            sqrt(fabs(first)) * axis + sign * sqrt(fabs(second)) * xy_left(axis),
                            s->label));
    return SOLVER_OK;
}

static solver_status add_parallels(const sketcher *s, const formula *level, size_t axis)
{
    formula_pool *pool = &s->state->formulas;
    axis_switches roots = {0};
    const range extent = {s->box.low[axis], s->box.high[axis]};
    solver_status status = find_switches(s->state, formula_binary(pool, F_LESS, level, NUMBER(0)),
                                         axis, extent, s->span, &roots)
                               ? SOLVER_OK
                               : SOLVER_STOPPED;
    for (size_t i = 1; status == SOLVER_OK && i + 1 < roots.places.count; i++)
        status = sketch_add_line(s->sketch, xy_of(roots.places.x[i], roots.places.x[i]),
                                 xy_of(!axis, (double)axis), s->label);
    free(roots.places.x);
    return status;
}

static solver_status run_level(const void *context, size_t count, const double *x, const double *y,
                               double *const results[3])
{
    return kernel_run_all(context, count, (const double *const[]){x, y}, 0, results);
}

static solver_status add_smooth_level(const sketcher *s, const formula *level)
{
    formula_pool *pool = &s->state->formulas;
    const formula *x = formula_leaf(pool, F_COORDINATE, 0),
                  *y = formula_leaf(pool, F_COORDINATE, 1);
    const formula *const f[] = {level, formula_derivative(pool, level, x),
                                formula_derivative(pool, level, y)};
    const formula *const second[] = {formula_derivative(pool, f[1], x),
                                     formula_derivative(pool, f[1], y),
                                     formula_derivative(pool, f[2], y)};
    if (!second[0] || !second[1] || !second[2])
        return SOLVER_NO_MEMORY;
    if (f[1]->op == F_CONSTANT && f[2]->op == F_CONSTANT)
        return add_line(s, f, xy_of(f[1]->number, f[2]->number));
    if ((level->uses & USES_SPACE) != 3)
        return add_parallels(s, level, level->uses & 1 ? 0 : 1);
    bool added = false;
    if (second[0]->op == F_CONSTANT && second[1]->op == F_CONSTANT && second[2]->op == F_CONSTANT)
        TRY(add_conic(s, f,
                      (const double[]){second[0]->number, second[1]->number, second[2]->number},
                      &added));
    if (added)
        return SOLVER_OK;
    kernel k;
    const solver_status status =
        kernel_compile_all(pool, 3, f, &k)
            ? sketch_add_level(s->sketch, (level_function){run_level, &k}, s->box, s->label)
            : SOLVER_NO_MEMORY;
    kernel_free(&k);
    return status;
}

static solver_status add_level(void *context, const formula *level)
{
    sketcher *s = context;
    const solver_status status = add_smooth_level(s, level);
    s->has_failed = status != SOLVER_OK;
    return status;
}

/* A wall that a field defines is only as smooth as that. */
static solver_status add_switches(sketcher s, const formula *f)
{
    const level_search search = {
        .state = s.state,
        .span = s.span,
        .box = {{{s.box.low[0], s.box.low[1]}}, {{s.box.high[0], s.box.high[1]}}},
        .dimension = 2,
        .found = add_level,
        .context = &s};
    const solver_status status = f && s.label.owner && f->uses & USES_FIELD
                                     ? SOLVER_NO_MESH
                                     : find_level_functions(&search, f);
    return status == SOLVER_NO_MESH && !s.has_failed ? sketch_fail(s.sketch, xy_box_centre(s.box))
                                                     : status;
}

solver_status sketch_switches(fcs_state *state, const formula *f, source_span span, sketch *s)
{
    return add_switches(
        (sketcher){.state = state, .span = span, .sketch = s, .box = s->box, .label.face = NO_FACE},
        f);
}

/* A curve has a corner wherever its formulas switch. */
static solver_status sketch_curve(fcs_state *state, const domain *d, source_span span, sketch *s)
{
    axis_switches corners = {0};
    const bool found =
        find_switches(state, d->kernels[0].source, AXIS_T, d->parameters, span, &corners) &&
        find_switches(state, d->kernels[1].source, AXIS_T, d->parameters, span, &corners);
    solver_status status = found ? SOLVER_OK : SOLVER_STOPPED;
    for (size_t i = 0; status == SOLVER_OK && i + 1 < corners.places.count; i++)
        status =
            sketch_add_path(s, d->shape.outline.path, corners.places.x[i], corners.places.x[i + 1],
                            (wall_label){.owner = &d->shape, .face = NO_FACE});
    free(corners.places.x);
    return status;
}

static solver_status sketch_moved(fcs_state *state, const domain *d, source_span span, sketch *s)
{
    sketch base = sketch_of(&d->base->shape);
    solver_status status = sketch_domain(state, d->base, span, &base);
    if (status == SOLVER_OK)
        status = sketch_add_moved(s, &base, &d->shape);
    if (status == SOLVER_NO_MESH)
        s->trouble =
            xy_of_xyz(similarity_apply(&d->shape.derived.placement, xyz_of_xy(base.trouble)));
    sketch_free(&base);
    return status;
}

solver_status sketch_domain(fcs_state *state, const domain *d, source_span span, sketch *s)
{
    if (d->parts[0]) {
        TRY(sketch_domain(state, d->parts[0], span, s));
        return sketch_domain(state, d->parts[1], span, s);
    }
    if (d->shape.kind == SHAPE_MOVED)
        return sketch_moved(state, d, span, s);
    if (d->shape.kind == SHAPE_OUTLINE && d->shape.outline.path.position)
        return sketch_curve(state, d, span, s);
    TRY(sketch_add_walls(s, &d->shape));
    if (d->shape.kind != SHAPE_REGION)
        return SOLVER_OK;
    sketcher region = {
        .state = state, .span = span, .sketch = s, .label = {.owner = &d->shape, .face = NO_FACE}};
    for (size_t k = 0; k < 2; k++) {
        region.box.low[k] = fmax(s->box.low[k], d->shape.low[k]);
        region.box.high[k] = fmin(s->box.high[k], d->shape.high[k]);
        if (!(region.box.low[k] < region.box.high[k]))
            return SOLVER_OK;
    }
    return add_switches(region, d->kernels[0].source);
}
