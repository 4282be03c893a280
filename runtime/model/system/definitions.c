#include "model/system/definitions.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/unknowns.h"

typedef struct {
    const formula *leaf, *value;
} definition;

/* The derivative of a definition is marked as a flux. */
static const formula *define_rule(formula_pool *pool, const formula *node,
                                  const formula *const images[MAX_OPERANDS], const void *context)
{
    const definition *d = context;
    if (node->op != F_UNKNOWN || node->index != d->leaf->index)
        return formula_rebuild(pool, node, images);
    if (space_order(node) == 0)
        return d->value;
    const size_t axis = axis_of_leaf(node);
    const formula *slope =
        formula_derivative(pool, d->value, formula_leaf(pool, F_COORDINATE, axis));
    return slope ? formula_intern(
                       pool, &(formula){.op = F_FLUX, .index = axis, .operands = {slope, d->value}})
                 : NULL;
}

/* An unknown that is differentiated in an equation of second order stays, as that is how a pressure
 * keeps its digits. */
static bool may_remove(const pde_system *s, size_t unknown)
{
    const model *m = s->model;
    bool may = true;
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        const bool takes_derivative = form->line->kind == LINE_EQUATION && form_order(form) == 1;
        for (const term *t = form->terms; t < form->terms + form->count; t++)
            if (t->of->index == unknown)
                may &= form->line->kind != LINE_POINT && t->of->orders[AXIS_T] == 0 &&
                       (space_order(t->of) == 0 || takes_derivative);
    }
    return may;
}

/* Leaves the value NULL unless the equation is a u + b = 0, where a is free of the unknowns and b
 * of u. */
static bool read_definition(const pde_system *s, const linear_form *form, const term *own,
                            definition *out)
{
    formula_pool *pool = &s->state->formulas;
    const size_t unknown = own->of->index;
    *out = (definition){.leaf = own->of};
    bool suits = !(own->of->uses & USES_DERIVATIVE) && unknown < s->model->problem->unknown_count &&
                 !(own->coefficient->uses & USES_UNKNOWN) && !form->switches_on_unknown &&
                 may_remove(s, unknown);
    for (const term *t = form->terms; t < form->terms + form->count; t++)
        suits &= (t == own || t->of->index != unknown) && t->of->orders[AXIS_T] == 0;
    for (size_t j = 0; j < form->flux_count; j++)
        suits &= !(form->fluxes[j]->operands[1]->uses & USES_JUMP);
    if (!suits)
        return true;
    const formula *rest =
        formula_replace(pool, formula_expanded(pool, form->line->residual), own->of, NUMBER(0));
    out->value = OVER(NEGATIVE(rest), own->coefficient);
    return out->value || NO_MEMORY(s->state);
}

static bool substitute(pde_system *s, const definition *d, problem_line *own)
{
    formula_pool *pool = &s->state->formulas;
    pde_component *c = &s->components[d->leaf->index];
    c->role = ROLE_DEFINED;
    c->span = own->span;
    s->equations[d->leaf->index].source = d->leaf;
    own->residual = NUMBER(0);
    bool built = true;
    for (problem_line *line = s->lines; line < s->lines + s->line_count; line++)
        built &= (line->residual = formula_rewrite(pool, line->residual, define_rule, d)) != NULL;
    for (size_t k = 0; k < s->size; k++) {
        built &= (s->equations[k].source =
                      formula_rewrite(pool, s->equations[k].source, define_rule, d)) != NULL;
        if (s->integrands[k])
            built &= (s->integrands[k] = formula_rewrite(pool, s->integrands[k], define_rule, d)) !=
                     NULL;
    }
    return built || NO_MEMORY(s->state);
}

bool substitute_definitions(pde_system *s)
{
    for (problem_line *line = s->lines; line < s->lines + s->line_count; line++) {
        linear_form form;
        if (line->kind != LINE_EQUATION)
            continue;
        REQUIRE(form_read(s->state, line->residual, line, &form));
        definition d = {.value = NULL};
        for (size_t i = 0; i < form.count && form_order(&form) == 1 && !d.value; i++)
            REQUIRE(read_definition(s, &form, &form.terms[i], &d));
        REQUIRE(!d.value || substitute(s, &d, line));
    }
    return true;
}
