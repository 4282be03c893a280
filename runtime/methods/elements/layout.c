#include "methods/elements/layout.h"

#include "formula/algebra.h"
#include "geometry/plane/mesher.h"
#include "methods/elements/levels.h"
#include "model/boundary.h"
#include "model/branches.h"

typedef struct {
    const request *request;
    const divergence_form *equation;
    element_layout *layout;
    boundary conditions;
    guides inner, on_walls; /* the second only divide walls */
} labeller;

static bool is_same_material(const material *a, const material *b)
{
    return a->equation.source == b->equation.source && a->equation.flux[0] == b->equation.flux[0] &&
           a->equation.flux[1] == b->equation.flux[1] && a->initial[0] == b->initial[0] &&
           a->initial[1] == b->initial[1] && is_same_cell(&a->cell, &b->cell);
}

static solver_status label_material(void *context, xy inside, size_t *out)
{
    const labeller *l = context;
    const model *m = l->request->model;
    formula_pool *pool = &l->request->state->formulas;
    const double point[MAX_DIMENSION] = {creal(inside), cimag(inside)};
    material own = {.equation.source = formula_near(pool, l->equation->source, point)};
    TRY(guides_locate(&l->inner, pool, inside, &own.cell));
    bool built = own.equation.source != NULL;
    for (size_t k = 0; k < 2; k++) {
        own.equation.flux[k] = formula_near(pool, l->equation->flux[k], point);
        own.initial[k] =
            k < model_time_order(m) ? formula_near(pool, scalar_initial(m, k)->state, point) : NULL;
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
    TRY(guides_locate(&l->on_walls, &l->request->state->formulas, on_wall, &own.cell));
    if (!own.condition)
        return SOLVER_NO_MEMORY;
    for (*out = 0; *out < l->layout->parts.count; ++*out) {
        const boundary_part *known = &l->layout->parts.items[*out];
        if (known->material == own.material && known->line == own.line &&
            known->condition == own.condition && is_same_cell(&known->cell, &own.cell))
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

static solver_status draw_sketch(labeller *l, sketch *s)
{
    const request *r = l->request;
    TRY(sketch_domain(r->state, r->model->problem->domain, r->span, s));
    for (int on_walls = 0; on_walls < 2; on_walls++) {
        const formula *all = all_formulas(&r->state->formulas, r->model, on_walls);
        guides *own = on_walls ? &l->on_walls : &l->inner;
        TRY(sketch_switches(r->state, all, r->span, s));
        if (!guides_init(own, r, all, on_walls))
            return SOLVER_STOPPED;
        TRY(guides_sketch(own, r, s));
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

static xy periods_of(const shape *box)
{
    return xy_of(box->periodic[0] ? box->high[0] - box->low[0] : 0,
                 box->periodic[1] ? box->high[1] - box->low[1] : 0);
}

bool element_layout_init(element_layout *layout, const request *r, const divergence_form *equation,
                         double longest)
{
    labeller l = {.request = r, .equation = equation, .layout = layout};
    sketch s = sketch_of(&r->model->problem->domain->shape);
    outline o = {0};
    *layout = (element_layout){.length = xy_box_size(s.box), .periods = periods_of(s.domain)};
    solver_status status = boundary_init(r->state, r->model->problem, &l.conditions)
                               ? draw_sketch(&l, &s)
                               : SOLVER_STOPPED;
    if (status == SOLVER_OK)
        status = outline_build(
            &s, &(outline_labels){.material = label_material, .part = label_part, .context = &l},
            &r->solver, &o);
    const double for_features = fmin(l.inner.longest_side, l.on_walls.longest_side);
    if (status == SOLVER_OK)
        status = mesh_outline(&s, &o, fmin(longest, for_features), &r->solver, &layout->mesh);
    const bool meshed = report(r, &s, status) && boundary_check_used(&l.conditions);
    outline_free(&o);
    sketch_free(&s);
    boundary_free(&l.conditions);
    guides_free(&l.inner);
    guides_free(&l.on_walls);
    return meshed;
}

void element_layout_free(element_layout *layout)
{
    free(layout->materials.items);
    free(layout->parts.items);
    mesh_free(&layout->mesh);
}
