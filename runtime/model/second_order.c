#include "model/second_order.h"

#include "formula/algebra.h"

static bool term_fits(const term *t, size_t time_order, source_span span, refusal *why)
{
    const unsigned char *orders = t->of->orders;
    if ((orders[0] > 0) + (orders[1] > 0) + (orders[2] > 0) + (orders[AXIS_T] > 0) > 1)
        return REFUSE(why, span, "it has a mixed derivative");
    if (space_order(t->of) > 2)
        return REFUSE(why, span, "it is of order %zu in space, and the limit is 2",
                      space_order(t->of));
    if (orders[AXIS_T] > 0 && orders[AXIS_T] < time_order)
        return REFUSE(why, span, "it has a damping term, dt(%s) beside dtt(%s)", t->of->name,
                      t->of->name);
    return !(t->coefficient->uses & USES_TIME) || REFUSE(why, span, "a coefficient depends on t");
}

bool second_order_fits(const model *m, refusal *why)
{
    const linear_form *form = m->equations[0];
    const source_span span = form->line->span;
    if (m->problem->unknown_count > 1)
        return REFUSE(why, m->problem->span, "it has more than one unknown");
    if (form->nonlinear)
        return REFUSE(why, span, "it is nonlinear");
    bool diffuses[MAX_DIMENSION] = {false};
    for (size_t i = 0; i < form->count; i++) {
        REQUIRE(term_fits(&form->terms[i], m->time_order[0], span, why));
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            diffuses[k] |= form->terms[i].of->orders[k] == 2;
    }
    for (size_t k = 0; k < m->dimension; k++)
        if (!diffuses[k])
            return REFUSE(why, span, "it has no second derivative in %c", "xyz"[k]);
    return true;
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
