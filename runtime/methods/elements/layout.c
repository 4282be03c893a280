#include "methods/elements/layout.h"

#include "formula/algebra.h"
#include "geometry/plane/mesher.h"
#include "methods/elements/levels.h"
#include "model/boundary.h"
#include "model/branches.h"
#include "values/solution.h"

typedef struct {
    const request *request;
    element_layout *layout;
    const formula *equations; /* the sum of them all */
    boundary conditions;
    guides inner, on_walls; /* the second only divide walls */
} labeller;

static bool has_same_formulas(const material *a, const material *b, size_t size)
{
    bool same = true;
    for (size_t k = 0; same && k < size; k++) {
        const divergence_form *own = &a->equations[k], *other = &b->equations[k];
        same = own->source == other->source && own->flux[0] == other->flux[0] &&
               own->flux[1] == other->flux[1] && a->initial[k][0] == b->initial[k][0] &&
               a->initial[k][1] == b->initial[k][1];
    }
    return same;
}

/* In place. No formula stays none. */
static bool localise(formula_pool *pool, xy at, const formula **f)
{
    return !*f || (*f = formula_near(pool, *f,
                                     (const double[MAX_DIMENSION]){creal(at), cimag(at)})) != NULL;
}

static solver_status label_material(void *context, xy inside, size_t *out)
{
    const labeller *l = context;
    const plane_system *s = &l->layout->system;
    formula_pool *pool = &l->request->state->formulas;
    material own = {.inside = inside};
    TRY(guides_locate(&l->inner, pool, inside, &own.cell));
    bool built = true;
    for (size_t k = 0; k < s->size; k++) {
        own.equations[k] = s->equations[k];
        built &= localise(pool, inside, &own.equations[k].source);
        for (size_t i = 0; i < 2; i++) {
            own.initial[k][i] = s->components[k].initial[i];
            built &= localise(pool, inside, &own.equations[k].flux[i]) &&
                     localise(pool, inside, &own.initial[k][i]);
        }
    }
    if (!built)
        return SOLVER_NO_MEMORY;
    for (*out = 0; *out < l->layout->materials.count; ++*out)
        if (is_same_cell(&l->layout->materials.items[*out].cell, &own.cell) &&
            has_same_formulas(&l->layout->materials.items[*out], &own, s->size))
            return SOLVER_OK;
    PUSH(l->layout->materials, own);
    return SOLVER_OK;
}

static solver_status find_conditions(const labeller *l, const wall *w, size_t axis, xy inside,
                                     wall_conditions *out)
{
    const plane_system *s = &l->layout->system;
    size_t lines[MOST_WALL_CONDITIONS] = {0};
    out->count = 1;
    if (s->is_classical
            ? !boundary_choose(&l->conditions, w, axis, lines)
            : !boundary_match(&l->conditions, w, axis, MOST_WALL_CONDITIONS, lines, &out->count))
        return SOLVER_STOPPED;
    out->count = smaller(out->count, MOST_WALL_CONDITIONS);
    for (size_t i = 0; i < out->count; i++) {
        out->lines[i] = &s->lines[lines[i]];
        out->residuals[i] =
            formula_along_wall(&s->state->formulas, out->lines[i]->residual, l->equations, w->x,
                               (const double[MAX_DIMENSION]){creal(inside), cimag(inside)});
        if (!out->residuals[i])
            return SOLVER_NO_MEMORY;
    }
    return SOLVER_OK;
}

static bool is_same_part(const boundary_part *a, const boundary_part *b)
{
    bool same = a->material == b->material && a->conditions.count == b->conditions.count &&
                is_same_cell(&a->cell, &b->cell);
    for (size_t i = 0; same && i < a->conditions.count; i++)
        same = a->conditions.lines[i] == b->conditions.lines[i] &&
               a->conditions.residuals[i] == b->conditions.residuals[i];
    return same;
}

static solver_status label_part(void *context, xy on_wall, xy inside, wall_label label, size_t axis,
                                size_t *out)
{
    const labeller *l = context;
    boundary_part own = {.material = 0};
    TRY(label_material(context, inside, &own.material));
    TRY(find_conditions(l, &(wall){{creal(on_wall), cimag(on_wall)}, label}, axis, inside,
                        &own.conditions));
    TRY(guides_locate(&l->on_walls, &l->request->state->formulas, on_wall, &own.cell));
    for (*out = 0; *out < l->layout->parts.count; ++*out)
        if (is_same_part(&l->layout->parts.items[*out], &own))
            return SOLVER_OK;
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
    for (size_t i = 0; i < m->problem->constant_count && !on_walls; i++)
        if (m->problem->constants[i].integrand)
            all = PLUS(all, m->problem->constants[i].integrand);
    return all;
}

static solver_status draw_sketch(labeller *l, double longest, sketch *s)
{
    const request *r = l->request;
    TRY(sketch_domain(r->state, r->model->problem->domain, r->span, s));
    for (int on_walls = 0; on_walls < 2; on_walls++) {
        const formula *all = all_formulas(&r->state->formulas, r->model, on_walls);
        guides *own = on_walls ? &l->on_walls : &l->inner;
        TRY(sketch_switches(r->state, all, r->span, s));
        if (!guides_init(own, r, all, on_walls, longest))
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

static solver_status list_sides(element_layout *layout)
{
    for (size_t i = 0; i < 3 * layout->mesh.roots.count; i++) {
        const size_t part = layout->mesh.roots.items[i / 3].sides[i % 3].part;
        if (part != NO_INDEX)
            PUSH(layout->parts.items[part].sides, i);
    }
    return SOLVER_OK;
}

bool element_layout_mesh(element_layout *layout, const request *r, double longest)
{
    formula_pool *pool = &r->state->formulas;
    labeller l = {.request = r, .layout = layout, .equations = NUMBER(0)};
    for (size_t k = 0; k < r->model->problem->unknown_count; k++)
        l.equations = PLUS(l.equations, r->model->equations[k]->line->residual);
    REQUIRE(l.equations || NO_MEMORY(r->state));
    sketch s = sketch_of(&r->model->problem->domain->shape);
    outline o = {0};
    layout->length = xy_box_size(s.box);
    layout->periods = periods_of(s.domain);
    solver_status status = boundary_init(r->state, r->model->problem, &l.conditions)
                               ? draw_sketch(&l, longest, &s)
                               : SOLVER_STOPPED;
    if (status == SOLVER_OK)
        status = outline_build(
            &s, &(outline_labels){.material = label_material, .part = label_part, .context = &l},
            &r->solver, &o);
    const double for_features = fmin(l.inner.longest_side, l.on_walls.longest_side);
    if (status == SOLVER_OK)
        status = mesh_outline(&s, &o, fmin(longest, for_features), &r->solver, &layout->mesh);
    if (status == SOLVER_OK)
        status = list_sides(layout);
    const bool meshed = report(r, &s, status) && boundary_check_used(&l.conditions);
    outline_free(&o);
    sketch_free(&s);
    boundary_free(&l.conditions);
    guides_free(&l.inner);
    guides_free(&l.on_walls);
    return meshed;
}

void element_layout_forget_guides(element_layout *layout)
{
    root_triangle *roots = layout->mesh.roots.items;
    const material *materials = layout->materials.items;
    for (size_t i = 0; i < 3 * layout->mesh.roots.count; i++) {
        root_side *side = &roots[i / 3].sides[i % 3];
        if (side->twin != NO_INDEX &&
            has_same_formulas(&materials[roots[i / 3].material],
                              &materials[roots[side->twin / 3].material], layout->system.size))
            side->on_outline = false;
    }
}

void element_layout_free(element_layout *layout)
{
    for (size_t i = 0; i < layout->parts.count; i++)
        free(layout->parts.items[i].sides.items);
    plane_system_free(&layout->system);
    free(layout->materials.items);
    free(layout->parts.items);
    mesh_free(&layout->mesh);
}

/* A normal that misses an axis by rounding error lies along it. */
probe wall_probe(const element_layout *layout, const boundary_part *part, size_t side, double along)
{
    const double rounding = 1e-12;
    const size_t which = part->sides.items[side];
    const xy place = side_place(which % 3, along);
    xy d[2];
    const xy at = triangle_point(&layout->mesh.roots.items[which / 3].shape, &whole_triangle,
                                 creal(place), cimag(place), d);
    const xy normal = -xy_left(xy_unit(side_tangent(which % 3, d[0], d[1])));
    probe p = {.state = layout->system.state,
               .at = {creal(at), cimag(at), [AXIS_T] = layout->system.model->start}};
    for (size_t axis = 0; axis < 2; axis++)
        p.normal[axis] = fabs(xy_part(normal, axis)) < rounding ? 0 : xy_part(normal, axis);
    return p;
}

message wall_place(const element_layout *layout, const boundary_part *part, size_t side,
                   const probe *p)
{
    const size_t which = part->sides.items[side];
    const wall_label label = layout->mesh.roots.items[which / 3].sides[which % 3].label;
    message text = {.length = 0};
    if (label.face != NO_FACE &&
        label.owner == domain_face_owner(layout->system.model->problem->domain))
        message_add(&text, "on the face '%s' ", face_name(label.face));
    message_add(&text, "near %s", point_text(2, p->at).text);
    return text;
}
