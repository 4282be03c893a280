#include "methods/elements/layout.h"

#include "formula/algebra.h"
#include "formula/interpolant.h"
#include "formula/walk.h"
#include "geometry/plane/mesher.h"
#include "methods/elements/apexes.h"
#include "methods/elements/levels.h"
#include "model/boundary.h"
#include "model/branches.h"
#include "model/features.h"

/* Guide lines run along the axes through the knots of tables and apexes, and around narrow
 * features. More than this along an axis would make too fine a mesh, and are left to refinement. */
enum { MOST_GUIDES = 48 };

/* A feature that moves may pass anywhere, so no element is wider than so many of its widths. */
#define WIDTHS_PER_ELEMENT 4.0
#define LEAST_ELEMENT_PART 0.01 /* of the domain, for that reason */

typedef struct {
    const request *request;
    const divergence_form *equation;
    element_layout *layout;
    boundary conditions;
    break_list guides[2], wall_guides[2]; /* the second only divide walls */
    double narrowest_moving;
} labeller;

static bool is_same_material(const material *a, const material *b)
{
    return a->equation.source == b->equation.source && a->equation.flux[0] == b->equation.flux[0] &&
           a->equation.flux[1] == b->equation.flux[1] && a->initial[0] == b->initial[0] &&
           a->initial[1] == b->initial[1] && a->strips[0] == b->strips[0] &&
           a->strips[1] == b->strips[1];
}

static solver_status label_material(void *context, xy inside, size_t *out)
{
    const labeller *l = context;
    const model *m = l->request->model;
    formula_pool *pool = &l->request->state->formulas;
    const double point[MAX_DIMENSION] = {creal(inside), cimag(inside)};
    material own = {.equation.source = formula_near(pool, l->equation->source, point)};
    bool built = own.equation.source != NULL;
    for (size_t k = 0; k < 2; k++) {
        own.equation.flux[k] = formula_near(pool, l->equation->flux[k], point);
        own.initial[k] =
            k < model_time_order(m) ? formula_near(pool, scalar_initial(m, k)->state, point) : NULL;
        own.strips[k] = interval_holding(l->guides[k].count - 1, l->guides[k].x, point[k]);
        built &= own.equation.flux[k] && (own.initial[k] || k >= model_time_order(m));
    }
    if (!built)
        return SOLVER_NO_MEMORY;
    for (*out = 0; *out < l->layout->materials.count; ++*out)
        if (is_same_material(&l->layout->materials.items[*out], &own))
            return SOLVER_OK;
    PUSH(l->layout->materials, own);
    return SOLVER_OK;
}

static solver_status label_part(void *context, xy on_wall, xy inside, wall_label label, size_t axis,
                                size_t *out)
{
    const labeller *l = context;
    boundary_part own = {.material = 0};
    size_t line = 0;
    TRY(label_material(context, inside, &own.material));
    if (!boundary_choose(&l->conditions, &(wall){{creal(on_wall), cimag(on_wall)}, label}, axis,
                         &line))
        return SOLVER_STOPPED;
    own.line = &l->request->model->problem->lines[line];
    own.condition =
        formula_along_wall(&l->request->state->formulas, own.line->residual,
                           scalar_equation(l->request->model)->line->residual,
                           (const double[MAX_DIMENSION]){creal(on_wall), cimag(on_wall)},
                           (const double[MAX_DIMENSION]){creal(inside), cimag(inside)});
    for (size_t k = 0; k < 2; k++)
        own.strips[k] =
            interval_holding(l->wall_guides[k].count - 1, l->wall_guides[k].x, xy_part(on_wall, k));
    if (!own.condition)
        return SOLVER_NO_MEMORY;
    for (*out = 0; *out < l->layout->parts.count; ++*out) {
        const boundary_part *known = &l->layout->parts.items[*out];
        if (known->material == own.material && known->line == own.line &&
            known->condition == own.condition && known->strips[0] == own.strips[0] &&
            known->strips[1] == own.strips[1])
            return SOLVER_OK;
    }
    PUSH(l->layout->parts, own);
    return SOLVER_OK;
}

/* One formula that holds every line of the walls, or every other, so that one walk meets a shared
 * part only once. */
static const formula *all_formulas(formula_pool *pool, const model *m, bool on_walls)
{
    const formula *all = NUMBER(0);
    for (const problem_line *line = m->problem->lines;
         line < m->problem->lines + m->problem->line_count; line++) {
        if (is_boundary_line(line) != on_walls)
            continue;
        all = PLUS(all, line->kind == LINE_INITIAL ? formula_at_time(pool, line->residual, m->start)
                                                   : line->residual);
        all = line->where ? PLUS(all, line->where) : all;
    }
    return all;
}

static bool find_knots(const request *r, const formula *all, size_t axis, axis_switches *out)
{
    const shape *box = &r->model->problem->domain->shape;
    formula_walk walk;
    bool found = walk_formula(all, &walk) || NO_MEMORY(r->state);
    for (size_t i = 0; found && i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        if ((interpolant_of(node) || node->op == F_FIELD) && node->uses & (USES_JUMP | USES_KINK))
            found = find_switches(r->state, node, axis, shape_extent(box, axis), r->span, out);
    }
    free(walk.steps);
    out->places.count = out->places.count > MOST_GUIDES ? 0 : out->places.count;
    return found;
}

/* Adds to those in `out`. */
static bool find_guides(labeller *l, const formula *all, size_t axis, break_list *out)
{
    const request *r = l->request;
    const model *m = r->model;
    const shape *box = &m->problem->domain->shape;
    out->count = out->count > MOST_GUIDES ? 0 : out->count;
    axis_switches knots = {0};
    axis_features features = {.narrowest = 0};
    bool found =
        find_knots(r, all, axis, &knots) &&
        find_still_features(r->state, m, all, axis, (range){m->start, m->start + request_span(r)},
                            &features) &&
        check_solver(r->state, breaks_tidy(&features.places, box->low[axis], box->high[axis]),
                     r->span);
    for (size_t i = 0; found && i < knots.places.count; i++)
        found = check_solver(r->state, breaks_add(out, knots.places.x[i]), r->span);
    free(knots.places.x);
    l->narrowest_moving = fmin(l->narrowest_moving, features.narrowest_moving);
    double latest = box->low[axis];
    for (size_t i = 1;
         found && features.places.count <= MOST_GUIDES && i + 1 < features.places.count; i++) {
        const double x = features.places.x[i];
        if (fmin(x - latest, box->high[axis] - x) < features.narrowest)
            continue;
        latest = x;
        found = check_solver(r->state, breaks_add(out, x), r->span);
    }
    free(features.places.x);
    return found &&
           check_solver(r->state, breaks_tidy(out, box->low[axis], box->high[axis]), r->span);
}

static solver_status draw_sketch(labeller *l, sketch *s)
{
    const request *r = l->request;
    TRY(sketch_domain(r->state, r->model->problem->domain, r->span, s));
    for (int on_walls = 0; on_walls < 2; on_walls++) {
        const formula *all = all_formulas(&r->state->formulas, r->model, on_walls);
        if (!on_walls)
            TRY(find_apexes(&r->state->formulas, all, &r->model->problem->domain->shape,
                            l->guides));
        TRY(sketch_switches(r->state, all, r->span, s));
        for (size_t k = 0; k < 2; k++) {
            break_list *guides = on_walls ? &l->wall_guides[k] : &l->guides[k];
            if (!find_guides(l, all, k, guides))
                return SOLVER_STOPPED;
            for (size_t i = 1; i + 1 < guides->count; i++)
                TRY(sketch_add_line(s, xy_of(guides->x[i], guides->x[i]), xy_of(!k, (double)k),
                                    (wall_label){.face = NO_FACE}));
        }
    }
    return SOLVER_OK;
}

static bool report(const request *r, const sketch *s, solver_status status)
{
    const source_span span = r->model->problem->span;
    if (status == SOLVER_NO_MESH || status == SOLVER_TOO_LARGE)
        blame_grid(r);
    if (status == SOLVER_TOO_LARGE)
        return FAIL(r->state, r->span,
                    "the grid is too large: this mesh would have millions of elements");
    if (status != SOLVER_NO_MESH)
        return check_solver(r->state, status, span);
    return FAIL(r->state, span, "this domain cannot be meshed near %s",
                point_text(2, (const double[]){creal(s->trouble), cimag(s->trouble)}).text) ||
           NOTE(r->state,
                "it may be empty, or a wall or an interface may be rough there, or come within "
                "%.0e of another",
                s->tolerance);
}

bool element_layout_init(element_layout *layout, const request *r, const divergence_form *equation,
                         double longest)
{
    labeller l = {
        .request = r, .equation = equation, .layout = layout, .narrowest_moving = INFINITY};
    sketch s = sketch_of(&r->model->problem->domain->shape);
    outline o = {0};
    *layout = (element_layout){.length = xy_box_size(s.box)};
    solver_status status = boundary_init(r->state, r->model->problem, &l.conditions)
                               ? draw_sketch(&l, &s)
                               : SOLVER_STOPPED;
    if (status == SOLVER_OK)
        status = outline_build(
            &s, &(outline_labels){.material = label_material, .part = label_part, .context = &l},
            &r->solver, &o);
    const double for_features =
        fmax(WIDTHS_PER_ELEMENT * l.narrowest_moving, LEAST_ELEMENT_PART * layout->length);
    if (status == SOLVER_OK)
        status = mesh_outline(&s, &o, fmin(longest, for_features), &r->solver, &layout->mesh);
    const bool meshed = report(r, &s, status) && boundary_check_used(&l.conditions);
    outline_free(&o);
    sketch_free(&s);
    boundary_free(&l.conditions);
    for (size_t k = 0; k < 2; k++) {
        free(l.guides[k].x);
        free(l.wall_guides[k].x);
    }
    return meshed;
}

void element_layout_free(element_layout *layout)
{
    free(layout->materials.items);
    free(layout->parts.items);
    mesh_free(&layout->mesh);
}
