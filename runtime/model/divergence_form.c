/* The typed equation is a sum of terms w d(G)/dx_k, and a rest. A bare second derivative is such a
 * term too. After division by a weight W, which is mostly that of the first,
 *
 *     F_k = sum of (w / W) G,    S = rest / W - sum of G d(w / W)/dx_k. */
#include "model/divergence_form.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/state_inputs.h"
#include "model/unknowns.h"

typedef struct {
    const formula *weight, *carried;
    size_t axis;
} flux_term;

typedef struct {
    flux_term terms[MAX_FLUXES + 2 * MAX_TERMS];
    size_t count;
    const formula *divisor; /* W */
} flux_terms;

/* A derivative of something smooth that has no derivative in it is the same, expanded. */
static bool must_stay_a_flux(const formula *node)
{
    return node->op == F_FLUX && node->operands[1]->uses & (USES_DERIVATIVE | USES_JUMP);
}

static const formula *hide_rule(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    const linear_form *equation = context;
    for (size_t j = 0; must_stay_a_flux(node) && j < equation->flux_count; j++)
        if (equation->fluxes[j] == node)
            return formula_leaf(pool, F_INPUT, j);
    return node->op == F_FLUX ? images[0] : formula_rebuild(pool, node, images);
}

static const formula *drop_rule(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    if (node->op == F_INPUT || (node->op == F_UNKNOWN && space_order(node) > 1))
        return NUMBER(0);
    return formula_rebuild(pool, node, images);
}

static const formula *without_second_order(formula_pool *pool, const formula *f)
{
    return formula_rewrite(pool, f, drop_rule, NULL);
}

static void add_term(flux_terms *all, const formula *weight, const formula *carried, size_t axis)
{
    const flux_term own = {.weight = weight, .carried = carried, .axis = axis};
    if (!weight || !formula_is(weight, 0))
        all->terms[all->count++] = own;
}

/* Those with a derivative inside come first. A mixed derivative is shared between its two axes. */
static void list_terms(formula_pool *pool, const linear_form *equation, const formula *outer,
                       flux_terms *out)
{
    for (int pass = 0; pass < 2; pass++) {
        for (size_t j = 0; j < equation->flux_count; j++) {
            const formula *node = equation->fluxes[j];
            if ((node->operands[1]->uses & USES_DERIVATIVE ? 0 : 1) == pass)
                add_term(out, formula_derivative(pool, outer, formula_leaf(pool, F_INPUT, j)),
                         node->operands[1], node->index);
        }
        for (const term *t = equation->terms; pass == 0 && t < equation->terms + equation->count;
             t++) {
            for (size_t k = 0; space_order(t->of) == 2 && k < MAX_DIMENSION; k++) {
                formula lower = *t->of;
                if (lower.orders[k]-- > 0)
                    add_term(out,
                             TIMES(NUMBER(t->of->orders[k] / 2.0),
                                   formula_derivative(pool, outer, t->of)),
                             formula_intern(pool, &lower), k);
            }
        }
    }
}

/* f is *factor times the result. */
static const formula *without_factor(const formula *f, double *factor)
{
    for (*factor = 1;;) {
        const formula *a = f->operands[0], *b = f->operands[1];
        if (f->op == F_NEGATE)
            *factor = -*factor;
        else if (f->op == F_MULTIPLY && a->op == F_CONSTANT)
            *factor *= a->number;
        else if (f->op == F_DIVIDE && b->op == F_CONSTANT)
            *factor /= b->number;
        else
            return f;
        f = f->op == F_MULTIPLY ? b : a;
    }
}

static const formula *ratio_of(formula_pool *pool, const formula *a, const formula *b)
{
    double above = 1, below = 1;
    return without_factor(a, &above) == without_factor(b, &below) ? NUMBER(above / below)
                                                                  : OVER(a, b);
}

static bool sum_terms(fcs_state *state, const flux_terms *all, const formula *outer,
                      source_span span, divergence_form *out, refusal *why)
{
    formula_pool *pool = &state->formulas;
    REQUIRE(all->divisor || NO_MEMORY(state));
    *out = (divergence_form){.flux = {NUMBER(0), NUMBER(0), NUMBER(0)},
                             .source = OVER(without_second_order(pool, outer), all->divisor)};
    for (const flux_term *t = all->terms; t < all->terms + all->count; t++) {
        const formula *share = t->weight ? ratio_of(pool, t->weight, all->divisor) : NULL;
        const formula *plain_weight = without_second_order(pool, t->weight);
        REQUIRE((share && plain_weight && t->carried) || NO_MEMORY(state));
        if (plain_weight != t->weight || share->uses & USES_DERIVATIVE)
            return REFUSE(why, span,
                          "its second derivatives cannot be written as div(...); write it so");
        if (share->uses & USES_JUMP && share->uses & USES_SPACE)
            return REFUSE(why, span,
                          "its second derivatives have factors that jump, so it is not clear what "
                          "flux is continuous; write them inside div(...)");
        out->flux[t->axis] = PLUS(out->flux[t->axis], TIMES(share, t->carried));
        out->source =
            MINUS(out->source,
                  TIMES(formula_derivative(pool, share, formula_leaf(pool, F_COORDINATE, t->axis)),
                        t->carried));
    }
    return true;
}

/* The sign of the conductivity, or in time the opposite of the mass's, which is the surer guide. It
 * is sampled at a few points, as a coefficient may not be defined all over the domain's box. */
static bool diffusive_sign(fcs_state *state, const model *m, const divergence_form *form,
                           double *sign)
{
    enum { TRIES = 32 };
    formula_pool *pool = &state->formulas;
    const shape *box = &m->problem->domain->shape;
    const formula *leading =
        m->evolves
            ? NEGATIVE(formula_derivative(pool, form->source,
                                          scalar_derivative(pool, m, AXIS_T, model_time_order(m))))
            : formula_derivative(pool, form->flux[0], scalar_derivative(pool, m, 0, 1));
    REQUIRE((leading = formula_at_state(pool, leading, 1)) || NO_MEMORY(state));
    INVARIANT(m->dimension <= MAX_DIMENSION);
    double found = NAN, at[AXES] = {[AXIS_T] = m->start};
    for (int i = 1; i <= TRIES; i++) {
        static const double strides[MAX_DIMENSION] = {0.7548776662, 0.5698402910, 0.4301597090};
        bool inside = false;
        double own = NAN;
        for (size_t k = 0; k < m->dimension; k++)
            at[k] = box->low[k] + fmod(i * strides[k], 1) * (box->high[k] - box->low[k]);
        REQUIRE(check_solver(state, formula_evaluate(leading, at, &own, &(stray_point){0}),
                             m->problem->span) &&
                check_solver(state, shape_contains(box, at, 0, &inside), m->problem->span));
        found = fabs(own) > 0 && (inside || isnan(found)) ? own : found;
        if (fabs(own) > 0 && (inside || leading->op == F_CONSTANT))
            break;
    }
    *sign = found < 0 ? -1 : 1;
    return true;
}

bool divergence_form_read(fcs_state *state, const model *m, const linear_form *equation,
                          divergence_form *out, refusal *why)
{
    formula_pool *pool = &state->formulas;
    const source_span span = equation->line->span;
    const formula *outer = formula_rewrite(pool, equation->line->residual, hide_rule, equation);
    flux_terms all = {.count = 0};
    REQUIRE(outer || NO_MEMORY(state));
    list_terms(pool, equation, outer, &all);
    if (all.count == 0)
        return REFUSE(why, span, "it has no second derivative");
    all.divisor = all.terms->weight;
    double sign = 1;
    return sum_terms(state, &all, outer, span, out, why) && diffusive_sign(state, m, out, &sign) &&
           (divergence_form_scale(pool, sign, out) || NO_MEMORY(state));
}

/* A weight that the terms do not share is not divided out, as it may vanish. A constant one stays,
 * and so does any symmetry between the equations. */
static const formula *system_divisor(formula_pool *pool, const flux_terms *all)
{
    if (all->count == 0 || !all->terms->weight || all->terms->weight->op == F_CONSTANT)
        return NUMBER(1);
    double factor = 1;
    const formula *first = without_factor(all->terms->weight, &factor);
    bool is_shared = true;
    for (const flux_term *t = all->terms; t < all->terms + all->count; t++)
        is_shared &= t->weight && without_factor(t->weight, &factor) == first;
    return is_shared || first->uses & (USES_JUMP | USES_DERIVATIVE) ? first : NUMBER(1);
}

static bool sign_in_system(const probe *p, const divergence_form *form, const formula *unknown,
                           double *sign)
{
    formula_pool *pool = &p->state->formulas;
    *sign = 0;
    for (size_t order = 0; order <= MAX_TIME_ORDER && !(fabs(*sign) > 0); order++)
        REQUIRE(probe_slope(p, form->flux[0], leaf_derived(pool, unknown, 1, 0, order), sign));
    for (size_t order = MAX_TIME_ORDER + 1; order-- > 0 && !(fabs(*sign) > 0);)
        REQUIRE(
            probe_slope(p, NEGATIVE(form->source), leaf_derived(pool, unknown, 0, 0, order), sign));
    *sign = *sign < 0 ? -1 : 1;
    return true;
}

bool divergence_form_in_system(const probe *p, const linear_form *equation, const formula *unknown,
                               divergence_form *out, refusal *why)
{
    formula_pool *pool = &p->state->formulas;
    const formula *outer = formula_rewrite(pool, equation->line->residual, hide_rule, equation);
    flux_terms all = {.count = 0};
    REQUIRE(outer || NO_MEMORY(p->state));
    list_terms(pool, equation, outer, &all);
    all.divisor = system_divisor(pool, &all);
    double sign = 1;
    return sum_terms(p->state, &all, outer, equation->line->span, out, why) &&
           sign_in_system(p, out, unknown, &sign) &&
           (divergence_form_scale(pool, sign, out) || NO_MEMORY(p->state));
}

const formula *divergence_form_expanded(formula_pool *pool, const divergence_form *form)
{
    const formula *sum = form->source;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        sum =
            PLUS(sum, formula_derivative(pool, form->flux[k], formula_leaf(pool, F_COORDINATE, k)));
    return sum;
}

bool divergence_form_scale(formula_pool *pool, double factor, divergence_form *form)
{
    bool built = (form->source = TIMES(NUMBER(factor), form->source)) != NULL;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        built &= (form->flux[k] = TIMES(NUMBER(factor), form->flux[k])) != NULL;
    return built;
}
