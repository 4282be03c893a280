#include "model/interval/fluxes.h"

#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/interval/structure.h"
#include "model/probe.h"
#include "model/unknowns.h"

/* Such a coefficient has no derivative, or none that can be relied on. */
static bool has_rough_coefficient(const interval_form *form, const formula *flux, bool *rough)
{
    formula_walk walk;
    REQUIRE(walk_formula(flux, &walk) || NO_MEMORY(form->state));
    const bool uses_x = flux->uses & 1;
    *rough = flux->uses & (USES_JUMP | USES_KINK | USES_FIELD) || (form->is_periodic && uses_x);
    for (size_t i = 0; i < walk.count; i++)
        *rough |= walk.steps[i].node->op == F_CALL;
    *rough &= uses_x || flux->uses & USES_DERIVATIVE;
    free(walk.steps);
    return true;
}

/* Only a flux that is an unknown can take a condition at an end where its conductivity is zero. */
static bool vanishes_at_end(const interval_form *form, const linear_form *flux, bool *vanishes)
{
    for (const term *t = flux->terms; t < flux->terms + flux->count; t++) {
        if (space_order(t->of) < at_least_one(form_order(flux)) ||
            t->coefficient->uses & USES_UNKNOWN)
            continue;
        for (size_t side = 0; side < 2; side++) {
            const probe end = {
                .state = form->state,
                .at = {side ? form->high : form->low, [AXIS_T] = form->model->start}};
            double conductivity = 0;
            REQUIRE(probe_value(&end, t->coefficient, &conductivity));
            *vanishes |= conductivity == 0 && t->coefficient->uses & USES_SPACE;
        }
    }
    return true;
}

/* An equation as the sum of weight * dx(quantity) over its parts, and a rest. */
typedef struct {
    size_t count;
    const formula *weights[MAX_FLUXES + MAX_TERMS], *quantities[MAX_FLUXES + MAX_TERMS];
    const formula *rest, *common; /* the second is the weight of a part of the highest order */
    bool is_wanted, must;         /* the second: a flux jumps */
} divergence;

static bool add_flux_parts(const interval_form *form, const linear_form *equation, divergence *d)
{
    formula_pool *pool = &form->state->formulas;
    const formula *outer = d->rest = form_hide_fluxes(pool, equation->line->residual, equation);
    for (size_t j = 0; j < equation->flux_count; j++) {
        const formula *input = formula_leaf(pool, F_INPUT, j),
                      *flux = equation->fluxes[j]->operands[1];
        const formula *weight = formula_derivative(pool, outer, input);
        REQUIRE(weight || NO_MEMORY(form->state));
        if (formula_is(weight, 0))
            continue;
        linear_form inner;
        bool rough = false;
        REQUIRE(form_read(form->state, flux, equation->line, &inner) &&
                has_rough_coefficient(form, flux, &rough));
        REQUIRE(vanishes_at_end(form, &inner, &d->is_wanted));
        d->is_wanted |= rough;
        d->must |= rough && flux->uses & USES_JUMP;
        if (form_order(&inner) + 1 == form_order(equation))
            d->common = weight;
        d->weights[d->count] = weight;
        d->quantities[d->count++] = flux;
        d->rest = formula_replace(pool, d->rest, input, NUMBER(0));
    }
    return d->rest || NO_MEMORY(form->state);
}

/* A highest derivative that stands bare is a part of the flux too. */
static bool add_bare_parts(const interval_form *form, const linear_form *equation, divergence *d)
{
    formula_pool *pool = &form->state->formulas;
    for (const term *t = equation->terms; t < equation->terms + equation->count; t++) {
        if (space_order(t->of) < at_least_one(form_order(equation)))
            continue;
        const formula *weight = formula_derivative(pool, d->rest, t->of);
        REQUIRE(weight || NO_MEMORY(form->state));
        if (formula_is(weight, 0))
            continue;
        formula lower = *t->of;
        lower.orders[0]--;
        d->common = d->common ? d->common : weight;
        d->weights[d->count] = weight;
        d->quantities[d->count++] = formula_intern(pool, &lower);
        d->rest = formula_replace(pool, d->rest, t->of, NUMBER(0));
    }
    return d->rest || NO_MEMORY(form->state);
}

/* The sum is only the equation if no weight holds a flux or a highest derivative. */
static bool is_quasilinear(const interval_form *form, const divergence *d, size_t order, bool *out)
{
    leaf_list leaves;
    REQUIRE(find_unknowns(d->count, d->weights, &leaves) || NO_MEMORY(form->state));
    *out = d->common && !(d->rest->uses & USES_INPUT);
    for (size_t i = 0; i < leaves.count; i++)
        *out &= space_order(leaves.items[i]) < order;
    for (size_t j = 0; j < d->count; j++)
        *out &= !(d->weights[j]->uses & USES_INPUT);
    free(leaves.items);
    return true;
}

/* With r = weight / common, each part is common * (dx(r quantity) - dx(r) quantity). */
static bool separate_flux(interval_form *form, size_t index, const divergence *d)
{
    formula_pool *pool = &form->state->formulas;
    const formula *flux = NUMBER(0), *lower = NUMBER(0);
    for (size_t j = 0; j < d->count; j++) {
        const formula *ratio =
            d->weights[j] == d->common ? NUMBER(1) : OVER(d->weights[j], d->common);
        flux = PLUS(flux, TIMES(ratio, d->quantities[j]));
        lower = PLUS(lower, TIMES(formula_derived(pool, ratio, 1, 0), d->quantities[j]));
    }
    size_t w = 0;
    REQUIRE(form_add_component(form, false, flux, &w));
    placed_equation *own = &form->equations[index];
    own->residual = PLUS(TIMES(d->common, MINUS(form_leaf(form, w, 1), lower)), d->rest);
    return (own->residual || NO_MEMORY(form->state)) &&
           form_add_equation(form, MINUS(form_leaf(form, w, 0), flux), own->span);
}

/* *jumping is set to the place of an equation with a flux that jumps. */
static bool rewrite_equation(interval_form *form, size_t index, bool *is_whole,
                             source_span *jumping)
{
    placed_equation *own = &form->equations[index];
    const problem_line line = {.residual = own->residual, .span = own->span};
    linear_form equation;
    divergence d = {.count = 0};
    bool fits = false;
    REQUIRE(form_read(form->state, own->residual, &line, &equation) &&
            add_flux_parts(form, &equation, &d));
    *jumping = d.must ? own->span : *jumping;
    REQUIRE(!d.is_wanted || (add_bare_parts(form, &equation, &d) &&
                             is_quasilinear(form, &d, form_order(&equation), &fits)));
    *is_whole &= fits || !d.must;
    REQUIRE(!fits || separate_flux(form, index, &d));
    own->residual = formula_expanded(&form->state->formulas, own->residual);
    return own->residual || NO_MEMORY(form->state);
}

bool introduce_fluxes(interval_form *form)
{
    bool has_fluxes = false;
    for (size_t i = 0; i < form_field_count(form); i++)
        has_fluxes |= form->model->equations[i]->flux_count > 0;
    if (!has_fluxes)
        return true;
    const interval_form plain = *form;
    source_span jumping = {0};
    bool is_whole = true;
    size_t unmatched = 0;
    for (size_t i = 0; i < form->equation_count; i++)
        REQUIRE(rewrite_equation(form, i, &is_whole, &jumping));
    REQUIRE(match_highest(form, &unmatched));
    if (is_whole && unmatched == form->equation_count && form_width(form) == form_width(&plain))
        return true;
    *form = plain;
    return !jumping.file ||
           FAIL(form->state, jumping,
                "a flux jumps here, but the equations do not show what stays continuous") ||
           NOTE(form->state,
                "make the flux an unknown of its own, with an equation that defines it");
}

static const formula *without_factor(const formula *f, double *factor)
{
    const bool is_scaled = f->op == F_MULTIPLY && f->operands[0]->op == F_CONSTANT;
    *factor = f->op == F_NEGATE ? -1 : 1;
    if (is_scaled)
        *factor = f->operands[0]->number;
    return is_scaled || f->op == F_NEGATE ? f->operands[is_scaled] : f;
}

static bool is_linear_in(formula_pool *pool, const formula *slope, const formula *leaf)
{
    const formula *curvature = formula_derivative(pool, slope, leaf);
    return curvature && formula_is(curvature, 0);
}

/* The definition is k leaf + r = 0, and f may be a leaf + b. A condition f = 0 becomes b k - a r =
 * 0, which has a meaning even where k is 0. If the definition is not linear, f stays as it is. */
static const formula *eliminate(formula_pool *pool, const formula *f, const formula *definition,
                                const formula *leaf, bool is_condition)
{
    const formula *a = formula_derivative(pool, f, leaf),
                  *k = formula_derivative(pool, definition, leaf);
    if (!a || !k)
        return NULL;
    if (formula_is(a, 0) || formula_is(k, 0) || !is_linear_in(pool, k, leaf))
        return f;
    const formula *r = formula_replace(pool, definition, leaf, NUMBER(0));
    if (!is_condition || !is_linear_in(pool, a, leaf))
        return formula_replace(pool, f, leaf, NEGATIVE(OVER(r, k)));
    const formula *b = formula_replace(pool, f, leaf, NUMBER(0));
    double factors[2];
    if (without_factor(a, &factors[0]) == without_factor(k, &factors[1]))
        return MINUS(b, TIMES(NUMBER(factors[0] / factors[1]), r));
    return MINUS(TIMES(b, k), TIMES(a, r));
}

/* The most by which a derivative is above its component's order, or 0. */
static bool find_excess(const interval_form *form, const formula *f, size_t *out)
{
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &f, &leaves) || NO_MEMORY(form->state));
    *out = 0;
    for (size_t i = 0; i < leaves.count; i++) {
        const size_t order = form->components[leaves.items[i]->index].order;
        *out = larger(*out, larger(leaves.items[i]->orders[0], order) - order);
    }
    free(leaves.items);
    return true;
}

/* The definitions follow the fields' equations. Each is taken out of the later ones, so that none
 * brings back what another has removed. */
static const formula *eliminate_all(const interval_form *form, const formula *f, size_t excess,
                                    bool is_condition)
{
    formula_pool *pool = &form->state->formulas;
    const formula *definitions[MOST_COMPONENTS] = {0};
    size_t end = form_field_count(form);
    for (size_t k = end + form->model->problem->constant_count; k < form->size; k++) {
        if (form->components[k].is_constant || !(form->meanings[k]->uses & USES_UNKNOWN))
            continue;
        definitions[end] = formula_derived(pool, form->equations[end].residual, excess, 0);
        end++;
    }
    for (size_t e = form_field_count(form); e < end; e++) {
        const size_t k = form->determined[e];
        const formula *leaf = form_leaf(form, k, form->components[k].order + excess);
        f = eliminate(pool, f, definitions[e], leaf, is_condition);
        for (size_t later = e + 1; later < end; later++)
            definitions[later] = eliminate(pool, definitions[later], definitions[e], leaf, true);
    }
    return f;
}

static bool lower(const interval_form *form, source_span span, bool is_condition, const formula **f)
{
    size_t excess = 0;
    REQUIRE(find_excess(form, *f, &excess));
    for (; excess > 0; excess--)
        *f = eliminate_all(form, *f, excess, is_condition);
    if (is_condition)
        *f = eliminate_all(form, *f, 0, true);
    REQUIRE(find_excess(form, *f, &excess));
    return excess == 0 ||
           FAIL(form->state, span, "this %s has a derivative that the equation does not reach",
                is_condition ? "condition" : "integral");
}

bool lower_condition(const interval_form *form, placed_equation *condition)
{
    return lower(form, condition->span, true, &condition->residual);
}

bool lower_derivatives(const interval_form *form, source_span span, const formula **f)
{
    return lower(form, span, false, f);
}
