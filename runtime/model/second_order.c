#include "model/second_order.h"

#include "formula/algebra.h"
#include "model/state_inputs.h"

static message name_of(const formula *of)
{
    message name = {.length = 0};
    size_t depth = 0;
    for (size_t k = 0; k < AXES; k++)
        for (size_t i = 0; i < of->orders[k] && depth < 8; i++, depth++)
            message_add(&name, "d%c(", "xyzt"[k]);
    message_add(&name, "%s%.*s", of->name, (int)depth, "))))))))");
    return name;
}

bool form_is_flux(const linear_form *form)
{
    for (size_t i = 0; i < form->count; i++)
        if (space_order(form->terms[i].of) > 0)
            return true;
    return false;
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
    const linear_form *form = m->equations[0];
    const source_span span = form->line->span;
    if (m->problem->unknown_count > 1)
        return REFUSE(why, m->problem->span, "it has more than one unknown");
    bool diffuses[MAX_DIMENSION] = {false};
    for (size_t i = 0; i < form->count; i++) {
        REQUIRE(term_fits(&form->terms[i], m->time_order[0], span, why));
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
            if (t->of->orders[AXIS_T] > 0 && t->of->orders[AXIS_T] < m->time_order[0])
                return REFUSE(why, span, "it has a damping term, dt(%s) beside dtt(%s)",
                              t->of->name, t->of->name);
            if (t->coefficient->uses & USES_TIME)
                return REFUSE(why, span, "a coefficient depends on t");
        }
    }
    return true;
}

static bool read_general(fcs_state *state, const model *m, second_order *out)
{
    formula_pool *pool = &state->formulas;
    const linear_form *form = out->form;
    const formula *rate = out->rate =
        OVER(formula_without(pool, form->line->residual, 3, at_least_one(out->time_order)),
             out->divisor);
    out->source = NUMBER(0);
    out->reaction = formula_derivative(pool, rate, form_unknown(pool, form, 0, 0));
    out->damping = formula_derivative(pool, rate, form_unknown(pool, form, AXIS_T, 1));
    bool built = out->source && out->reaction && out->damping;
    for (size_t k = 0; k < m->dimension; k++) {
        out->diffusion[k] = formula_derivative(pool, rate, form_unknown(pool, form, k, 2));
        out->drift[k] = formula_derivative(pool, rate, form_unknown(pool, form, k, 1));
        built &= out->diffusion[k] && out->drift[k];
    }
    return built || NO_MEMORY(state);
}

bool second_order_read(fcs_state *state, const model *m, second_order *out)
{
    formula_pool *pool = &state->formulas;
    const linear_form *form = m->equations[0];
    *out = (second_order){m->time_order[0], .form = form};
    /* Dividing a steady equation by its diffusion makes its axes nearly commute. */
    const formula *divisor = m->evolves
                                 ? NEGATIVE(form_coefficient(pool, form, AXIS_T, out->time_order))
                                 : form_coefficient(pool, form, 0, 2);
    out->divisor = divisor;
    if (!second_order_is_plain(m, &(refusal){.span = {0}}))
        return read_general(state, m, out);
    out->reaction = OVER(form_coefficient(pool, form, 0, 0), divisor);
    out->source = OVER(form->rest, divisor);
    bool built = out->reaction && out->source;
    for (size_t k = 0; k < m->dimension; k++) {
        const formula *diffusion = form_coefficient(pool, form, k, 2);
        out->diffusion[k] = diffusion == divisor ? NUMBER(1) : OVER(diffusion, divisor);
        out->drift[k] = OVER(form_coefficient(pool, form, k, 1), divisor);
        built &= out->diffusion[k] && out->drift[k];
    }
    return built || NO_MEMORY(state);
}
