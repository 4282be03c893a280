#include "model/second_order.h"

#include "formula/algebra.h"
#include "model/state_inputs.h"

static message name_of(const formula *of)
{
    static const char closers[] = "))))))))";
    message name = {.length = 0};
    size_t depth = 0;
    for (size_t k = 0; k < AXES; k++)
        for (size_t i = 0; i < of->orders[k] && depth < sizeof closers - 1; i++, depth++)
            message_add(&name, "d%c(", "xyzt"[k]);
    message_add(&name, "%s%.*s", of->name, (int)depth, closers);
    return name;
}

static bool term_fits(const term *t, size_t time_order, source_span span, refusal *why)
{
    const unsigned char *orders = t->of->orders;
    if ((orders[0] > 0) + (orders[1] > 0) + (orders[2] > 0) + (orders[AXIS_T] > 0) > 1)
        return REFUSE(why, span, "it has a mixed derivative, %s", name_of(t->of).text);
    if (space_order(t->of) > 2)
        return REFUSE(why, span, "it is of order %zu in space, with %s, and the limit is 2",
                      space_order(t->of), name_of(t->of).text);
    const bool leads = time_order && orders[AXIS_T] == time_order;
    return !leads || !(t->coefficient->uses & USES_DERIVATIVE) ||
           REFUSE(why, span, "the coefficient of %s holds a derivative of the unknown",
                  name_of(t->of).text);
}

static bool condition_fits(const linear_form *form, refusal *why)
{
    const source_span span = form->line->span;
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        if (space_order(t->of) > 1 || t->of->orders[AXIS_T])
            return REFUSE(
                why, span,
                "a condition has %s, and may have only the unknown and its normal derivative",
                name_of(t->of).text);
        if (t->coefficient->uses & USES_DERIVATIVE && space_order(t->of))
            return REFUSE(why, span, "this condition is nonlinear in %s", name_of(t->of).text);
    }
    return form_is_flux(form) || !form->nonlinear ||
           REFUSE(why, span, "this condition on the value is nonlinear; solve it for %s",
                  form->terms[0].of->name);
}

bool second_order_fits(const model *m, refusal *why)
{
    if (!model_is_scalar(m))
        return REFUSE(why, m->problem->span, "it has more than one unknown");
    const linear_form *form = scalar_equation(m);
    const source_span span = form->line->span;
    bool diffuses[MAX_DIMENSION] = {false};
    for (size_t i = 0; i < form->count; i++) {
        REQUIRE(term_fits(&form->terms[i], model_time_order(m), span, why));
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            diffuses[k] |= form->terms[i].of->orders[k] == 2;
    }
    for (size_t k = 0; k < m->dimension; k++)
        if (!diffuses[k])
            return REFUSE(why, span, "it has no second derivative in %c", "xyz"[k]);
    for (form = m->forms; form < m->forms + m->problem->line_count; form++)
        REQUIRE(!is_boundary_line(form->line) || condition_fits(form, why));
    return true;
}

bool second_order_is_plain(const model *m, refusal *why)
{
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        const source_span span = form->line->span;
        if (form->line->kind != LINE_EQUATION && !form_is_flux(form))
            continue;
        if (form->nonlinear)
            return REFUSE(why, span, "it is nonlinear");
        for (const term *t = form->terms; t < form->terms + form->count; t++) {
            if (t->of->orders[AXIS_T] > 0 && t->of->orders[AXIS_T] < m->time_order[t->of->index])
                return REFUSE(why, span, "it has a damping term, dt(%s) beside dtt(%s)",
                              t->of->name, t->of->name);
            if (t->coefficient->uses & USES_TIME)
                return REFUSE(why, span, "a coefficient depends on t");
        }
    }
    return true;
}

bool scalar_terms_read(fcs_state *state, const model *m, scalar_terms *out)
{
    formula_pool *pool = &state->formulas;
    const linear_form *form = scalar_equation(m);
    *out = (scalar_terms){.value = form_coefficient(pool, form, SCALAR_UNKNOWN, 0, 0),
                          .rest = form->rest,
                          .general = !second_order_is_plain(m, &(refusal){.span = {0}})};
    if (m->evolves)
        out->inertia = form_coefficient(pool, form, SCALAR_UNKNOWN, AXIS_T, model_time_order(m));
    bool built = out->value && (out->inertia || !m->evolves);
    for (size_t k = 0; k < m->dimension; k++) {
        out->second[k] = form_coefficient(pool, form, SCALAR_UNKNOWN, k, 2);
        out->first[k] = form_coefficient(pool, form, SCALAR_UNKNOWN, k, 1);
        built &= out->second[k] && out->first[k];
    }
    return built || NO_MEMORY(state);
}

const formula *formula_ratio(formula_pool *pool, const formula *a, const formula *b)
{
    return a && a == b ? NUMBER(1) : OVER(a, b);
}

void scalar_linearise(formula_pool *pool, const model *m, const formula *f,
                      const formula **reaction, const formula *drift[MAX_DIMENSION])
{
    *reaction = formula_derivative(pool, f, scalar_value(pool, m));
    for (size_t k = 0; k < m->dimension; k++)
        drift[k] = formula_derivative(pool, f, scalar_derivative(pool, m, k, 1));
}

static bool read_general(formula_pool *pool, const model *m, second_order *out)
{
    const formula *right_side =
        formula_without(pool, out->form->line->residual, 3, at_least_one(out->time_order));
    out->rate = OVER(right_side, out->divisor);
    out->source = NUMBER(0);
    scalar_linearise(pool, m, out->rate, &out->reaction, out->drift);
    for (size_t k = 0; k < m->dimension; k++)
        out->diffusion[k] = formula_derivative(pool, out->rate, scalar_derivative(pool, m, k, 2));
    out->damping = formula_derivative(pool, out->rate, scalar_derivative(pool, m, AXIS_T, 1));
    return out->damping != NULL;
}

bool second_order_read(fcs_state *state, const model *m, second_order *out)
{
    formula_pool *pool = &state->formulas;
    scalar_terms terms;
    REQUIRE(scalar_terms_read(state, m, &terms));
    /* Dividing a steady equation by its diffusion makes its axes nearly commute. */
    const formula *divisor = m->evolves ? NEGATIVE(terms.inertia) : terms.second[0];
    *out = (second_order){
        .time_order = model_time_order(m), .divisor = divisor, .form = scalar_equation(m)};
    if (terms.general) {
        REQUIRE(read_general(pool, m, out) || NO_MEMORY(state));
    } else {
        out->reaction = OVER(terms.value, divisor);
        out->source = OVER(terms.rest, divisor);
        for (size_t k = 0; k < m->dimension; k++) {
            out->diffusion[k] = formula_ratio(pool, terms.second[k], divisor);
            out->drift[k] = OVER(terms.first[k], divisor);
        }
    }
    bool built = out->reaction && out->source;
    for (size_t k = 0; k < m->dimension; k++)
        built &= out->diffusion[k] && out->drift[k];
    return built || NO_MEMORY(state);
}

const formula *solved_for_slope(formula_pool *pool, const linear_form *condition)
{
    return NEGATIVE(OVER(formula_without(pool, condition->line->residual, 1, 1),
                         form_normal_coefficient(pool, condition, SCALAR_UNKNOWN)));
}

const formula *robin_coefficient(formula_pool *pool, const model *m, const formula *flux)
{
    return NEGATIVE(formula_derivative(pool, flux, scalar_value(pool, m)));
}
