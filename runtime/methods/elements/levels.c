/* A switch changes its branch where a level function is zero. If that has switches of its own, each
 * of their branches is taken in turn, so that only smooth functions are left. Lines and ellipses
 * are recognised, and the rest is traced. Parts that lie where their branch does not hold divide
 * nothing, and so drop out of the outline. */
#include "methods/elements/levels.h"

#include "formula/algebra.h"
#include "formula/walk.h"
#include "geometry/plane/trace.h"
#include "methods/elements/plane_formula.h"
#include "model/branches.h"
#include "model/switches.h"

enum { MOST_LEVELS = 20000, MOST_NESTING = 12, RANGE_SAMPLES = 17 };

typedef struct {
    fcs_state *state;
    source_span span;
    sketch *sketch;
    xy_box box;
    wall_label label;
    LIST_OF(uint64_t) done; /* the serial numbers of the level functions so far */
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

/* The least and the greatest branch of a switch in the box. */
static solver_status branch_range(const sketcher *s, const formula *node, long ends[2])
{
    const formula *sides[2];
    switch_sides(&s->state->formulas, node, sides);
    double low = has_many_branches(node) ? INFINITY : 0,
           high = has_many_branches(node) ? -INFINITY : 1;
    for (int i = 0; has_many_branches(node) && i < RANGE_SAMPLES * RANGE_SAMPLES; i++) {
        const int column = i % RANGE_SAMPLES, row = i / RANGE_SAMPLES;
        const xy part = xy_of((s->box.high[0] - s->box.low[0]) * column,
                              (s->box.high[1] - s->box.low[1]) * row) /
                        (RANGE_SAMPLES - 1);
        double level = 0;
        TRY(plane_value(sides[0], xy_of(s->box.low[0], s->box.low[1]) + part, &level));
        low = fmin(low, floor(level));
        high = fmax(high, ceil(level));
    }
    if (!(high - low < MOST_LEVELS && fabs(low) < 1e15))
        return sketch_fail(s->sketch, xy_box_centre(s->box));
    ends[0] = (long)low;
    ends[1] = (long)high;
    return SOLVER_OK;
}

/* atan2 may stay, as its branches hold it again. */
static solver_status first_switch(const formula *f, const formula **found)
{
    formula_walk walk;
    if (!walk_formula(f, &walk))
        return SOLVER_NO_MEMORY;
    *found = NULL;
    for (size_t i = walk.count; i-- > 0;)
        if (switches_in_space(walk.steps[i].node) && walk.steps[i].node->op != F_ATAN2)
            *found = walk.steps[i].node;
    free(walk.steps);
    return SOLVER_OK;
}

/* Turns the equation a = b, where b is a number, into a simpler one, if it can. A distance is
 * squared, and an angle becomes a line. */
static bool simplify(formula_pool *pool, const formula **a, const formula **b)
{
    const formula *p = (*a)->operands[0], *q = (*a)->operands[1], *c = *b;
    const formula_op op = (*a)->op;
    const bool number_first = q && p->op == F_CONSTANT, number_second = q && q->op == F_CONSTANT;
    const formula *sides[] = {NULL, NULL};
    if (op == F_HYPOT || op == F_SQRT) {
        sides[0] = op == F_SQRT ? p : PLUS(SQUARE(p), SQUARE(q));
        sides[1] = TIMES(c, APPLY(F_ABS, c));
    } else if (op == F_ATAN2) {
        const double cosine = cos(c->number), sine = sin(c->number), rounding = 1e-15;
        sides[0] = MINUS(TIMES(NUMBER(fabs(cosine) < rounding ? 0 : cosine), p),
                         TIMES(NUMBER(fabs(sine) < rounding ? 0 : sine), q));
        sides[1] = NUMBER(0);
    } else if (op == F_NEGATE) {
        sides[0] = p;
        sides[1] = NEGATIVE(c);
    } else if (number_first && (op == F_ADD || op == F_SUBTRACT || op == F_MULTIPLY)) {
        const formula *const inverses[] = {MINUS(c, p), MINUS(p, c), OVER(c, p)};
        sides[0] = q;
        sides[1] = inverses[op - F_ADD];
    } else if (number_second && (op == F_SUBTRACT || op == F_DIVIDE)) {
        sides[0] = p;
        sides[1] = op == F_SUBTRACT ? PLUS(c, q) : TIMES(c, q);
    } else {
        return false;
    }
    *a = sides[0];
    *b = sides[1];
    return true;
}

/* A product is zero where a factor is, and a square has two roots. */
static solver_status add_level(sketcher *s, const formula *a, const formula *b, int depth)
{
    formula_pool *pool = &s->state->formulas;
    if (a && b && a->op == F_CONSTANT && b->op != F_CONSTANT)
        return add_level(s, b, a, depth);
    while (a && b && b->op == F_CONSTANT && simplify(pool, &a, &b))
        continue;
    if (!a || !b)
        return SOLVER_NO_MEMORY;
    if (formula_is(b, 0) && a->op == F_MULTIPLY && depth < MOST_NESTING) {
        TRY(add_level(s, a->operands[0], b, depth + 1));
        return add_level(s, a->operands[1], b, depth + 1);
    }
    if (a->op == F_POWER && formula_is(a->operands[1], 2) && b->op == F_CONSTANT &&
        depth < MOST_NESTING) {
        if (b->number <= 0)
            return SOLVER_OK;
        TRY(add_level(s, a->operands[0], NUMBER(sqrt(b->number)), depth + 1));
        return add_level(s, a->operands[0], NUMBER(-sqrt(b->number)), depth + 1);
    }
    const formula *level = MINUS(a, b), *inner = NULL;
    TRY(first_switch(level, &inner));
    for (size_t i = 0; i < s->done.count; i++)
        if (s->done.items[i] == level->serial)
            return SOLVER_OK;
    if (s->done.count > MOST_LEVELS || (inner && depth >= MOST_NESTING))
        return sketch_fail(s->sketch, xy_box_centre(s->box));
    PUSH(s->done, level->serial);
    if (!inner)
        return check_interrupt(s->state) ? add_smooth_level(s, level) : SOLVER_STOPPED;
    long ends[2] = {0};
    TRY(branch_range(s, inner, ends));
    for (long branch = ends[0]; branch <= ends[1]; branch++)
        TRY(add_level(s, formula_on_branch(pool, a, inner, (double)branch),
                      formula_on_branch(pool, b, inner, (double)branch), depth + 1));
    return SOLVER_OK;
}

static solver_status add_switch(sketcher *s, const formula *node)
{
    formula_pool *pool = &s->state->formulas;
    const formula *sides[2];
    switch_sides(pool, node, sides);
    if (!has_many_branches(node))
        return add_level(s, sides[0], sides[1], 0);
    long ends[2] = {0};
    TRY(branch_range(s, node, ends));
    for (long branch = ends[0]; branch <= ends[1]; branch++)
        TRY(add_level(s, sides[0], NUMBER((double)branch), 0));
    return SOLVER_OK;
}

static solver_status add_switches(sketcher s, const formula *f)
{
    formula_walk walk;
    solver_status status = walk_formula(f, &walk) ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 0; status == SOLVER_OK && i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        if (switches_in_space(node))
            status = add_switch(&s, node);
        else if (s.label.owner &&
                 node->op == F_FIELD) /* a wall that is only as smooth as a field */
            status = sketch_fail(s.sketch, xy_box_centre(s.box));
    }
    free(walk.steps);
    free(s.done.items);
    return status;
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

solver_status sketch_domain(fcs_state *state, const domain *d, source_span span, sketch *s)
{
    if (d->parts[0]) {
        TRY(sketch_domain(state, d->parts[0], span, s));
        return sketch_domain(state, d->parts[1], span, s);
    }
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
