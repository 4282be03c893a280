#include "methods/elements/labels.h"

#include "formula/algebra.h"
#include "model/branches.h"

bool labeller_init(labeller *l, const request *r, element_layout *layout)
{
    formula_pool *pool = &r->state->formulas;
    *l = (labeller){.request = r, .layout = layout, .equations = NUMBER(0)};
    for (size_t k = 0; k < r->model->problem->unknown_count; k++)
        l->equations = PLUS(l->equations, r->model->equations[k]->line->residual);
    return (l->equations || NO_MEMORY(r->state)) &&
           boundary_init(r->state, r->model->problem, &l->conditions);
}

void labeller_free(labeller *l)
{
    boundary_free(&l->conditions);
    guides_free(&l->inner);
    guides_free(&l->on_walls);
}

bool have_same_formulas(const material *a, const material *b, size_t size)
{
    bool same = true;
    for (size_t k = 0; same && k < size; k++) {
        const divergence_form *own = &a->equations[k], *other = &b->equations[k];
        same = own->source == other->source && own->flux[0] == other->flux[0] &&
               own->flux[1] == other->flux[1] && own->flux[2] == other->flux[2] &&
               a->initial[k][0] == b->initial[k][0] && a->initial[k][1] == b->initial[k][1];
    }
    return same;
}

/* In place. No formula stays none. */
static bool localise(const labeller *l, xyz at, const formula **f)
{
    return !*f || l->keeps_switches ||
           (*f = formula_near(&l->request->state->formulas, *f, at.of)) != NULL;
}

static solver_status locate(const labeller *l, const guides *among, xyz point, guide_cell *out)
{
    return l->request->model->dimension == 2
               ? guides_locate(among, &l->request->state->formulas, xy_of_xyz(point), out)
               : SOLVER_OK;
}

solver_status label_material(const labeller *l, xyz inside, size_t *out)
{
    const pde_system *s = &l->layout->system;
    material own = {.inside = inside};
    TRY(locate(l, &l->inner, inside, &own.cell));
    bool built = true;
    for (size_t k = 0; k < s->size; k++) {
        own.equations[k] = s->equations[k];
        built &= localise(l, inside, &own.equations[k].source);
        for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
            built &= localise(l, inside, &own.equations[k].flux[axis]);
        for (size_t order = 0; order < MAX_TIME_ORDER; order++) {
            own.initial[k][order] = s->components[k].initial[order];
            built &= localise(l, inside, &own.initial[k][order]);
        }
    }
    if (!built)
        return SOLVER_NO_MEMORY;
    for (*out = 0; *out < l->layout->materials.count; ++*out)
        if (is_same_cell(&l->layout->materials.items[*out].cell, &own.cell) &&
            have_same_formulas(&l->layout->materials.items[*out], &own, s->size))
            return SOLVER_OK;
    PUSH(l->layout->materials, own);
    return SOLVER_OK;
}

static solver_status find_conditions(const labeller *l, const wall *w, size_t axis, xyz inside,
                                     wall_conditions *out)
{
    const pde_system *s = &l->layout->system;
    size_t lines[MOST_WALL_CONDITIONS] = {0};
    out->count = 1;
    if (s->is_classical
            ? !boundary_choose(&l->conditions, w, axis, lines)
            : !boundary_match(&l->conditions, w, axis, MOST_WALL_CONDITIONS, lines, &out->count))
        return SOLVER_STOPPED;
    out->count = smaller(out->count, MOST_WALL_CONDITIONS);
    for (size_t i = 0; i < out->count; i++) {
        out->lines[i] = &s->lines[lines[i]];
        const formula *residual = out->lines[i]->residual;
        out->residuals[i] = l->keeps_switches ? residual
                                              : formula_along_wall(&s->state->formulas, residual,
                                                                   l->equations, w->x, inside.of);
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

solver_status label_part(const labeller *l, const wall *w, xyz inside, size_t axis, size_t *out)
{
    boundary_part own = {.material = 0};
    TRY(label_material(l, inside, &own.material));
    TRY(find_conditions(l, w, axis, inside, &own.conditions));
    TRY(locate(l, &l->on_walls, xyz_from(w->x), &own.cell));
    for (*out = 0; *out < l->layout->parts.count; ++*out)
        if (is_same_part(&l->layout->parts.items[*out], &own))
            return SOLVER_OK;
    PUSH(l->layout->parts, own);
    return SOLVER_OK;
}

const formula *all_formulas(formula_pool *pool, const model *m, bool on_walls)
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
