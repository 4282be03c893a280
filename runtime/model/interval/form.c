#include "model/interval/form.h"

#include "formula/algebra.h"
#include "model/interval/ends.h"
#include "model/interval/fluxes.h"
#include "model/interval/posed.h"
#include "model/interval/structure.h"
#include "model/system/posed.h"
#include "model/unknowns.h"

const formula *form_leaf(const interval_form *form, size_t k, size_t order)
{
    const problem *p = form->model->problem;
    return formula_intern(
        &form->state->formulas,
        &(formula){.op = F_UNKNOWN,
                   .index = k,
                   .orders = {(unsigned char)order},
                   .number = form->components[k].is_constant,
                   .name = k < p->unknown_count + p->constant_count ? p->unknowns[k] : "w",
                   .dimension = 1});
}

static bool fail_for_size(const interval_form *form)
{
    return FAIL(form->state, form->model->problem->span,
                "this problem has too many unknowns, fluxes and conditions");
}

bool form_add_component(interval_form *form, bool is_constant, const formula *meaning,
                        size_t *index)
{
    REQUIRE((meaning || NO_MEMORY(form->state)) &&
            (form->size < MOST_COMPONENTS || fail_for_size(form)));
    *index = form->size++;
    form->components[*index] =
        (component){.order = 1, .is_constant = is_constant, .partner = *index};
    form->meanings[*index] = meaning;
    return true;
}

bool form_add_equation(interval_form *form, const formula *residual, source_span span)
{
    INVARIANT(form->equation_count < form->size);
    form->equations[form->equation_count++] = (placed_equation){.residual = residual, .span = span};
    return residual || NO_MEMORY(form->state);
}

/* They stay in the order of their places. */
bool form_add_condition(interval_form *form, const formula *residual, source_span span,
                        double place)
{
    REQUIRE(form->condition_count < MOST_CONDITIONS || fail_for_size(form));
    size_t i = form->condition_count++;
    for (; i > 0 && form->conditions[i - 1].place > place; i--)
        form->conditions[i] = form->conditions[i - 1];
    form->conditions[i] = (placed_equation){.residual = residual, .span = span, .place = place};
    return residual || NO_MEMORY(form->state);
}

static bool start_form(fcs_state *state, const model *m, double duration, interval_form *form)
{
    const problem *p = m->problem;
    const shape *interval = &p->domain->shape;
    *form = (interval_form){.state = state,
                            .model = m,
                            .low = interval->low[0],
                            .high = interval->high[0],
                            .duration = duration,
                            .is_periodic = interval->periodic[0],
                            .size = p->unknown_count + p->constant_count};
    for (size_t k = 0; k < form->size; k++)
        form->components[k] = (component){.order = 1,
                                          .time_order = m->time_order[k],
                                          .is_constant = k >= p->unknown_count,
                                          .partner = k};
    size_t declared[MAX_UNKNOWNS];
    for (size_t i = problem_declared(p, declared); i-- > 0;) {
        const size_t first = declared[i], last = first + p->is_complex;
        form->components[first].is_wanted = form->components[last].is_wanted = true;
        form->components[first].partner = last;
        form->components[last].partner = first;
    }
    for (size_t i = 0; i < p->unknown_count; i++)
        REQUIRE(
            form_add_equation(form, m->equations[i]->line->residual, m->equations[i]->line->span));
    return check_all_determined(form) && find_orders(form);
}

static bool expand_all(interval_form *form)
{
    formula_pool *pool = &form->state->formulas;
    for (size_t i = 0; i < form->equation_count + form->condition_count; i++) {
        placed_equation *own = i < form->equation_count
                                   ? &form->equations[i]
                                   : &form->conditions[i - form->equation_count];
        own->residual = formula_expanded(pool, own->residual);
        REQUIRE(own->residual || NO_MEMORY(form->state));
    }
    return true;
}

/* Adds I' = integrand, with I = 0 at the left end and I = total at the right. */
static bool add_integral(interval_form *form, const formula *integrand, const formula *total,
                         source_span span)
{
    formula_pool *pool = &form->state->formulas;
    size_t k = 0;
    REQUIRE(form_add_component(form, false, NUMBER(0), &k));
    form->determined[form->equation_count] = k;
    return form_add_equation(form, MINUS(form_leaf(form, k, 1), integrand), span) &&
           form_add_condition(form, form_leaf(form, k, 0), span, form->low) &&
           form_add_condition(form, MINUS(form_leaf(form, k, 0), total), span, form->high);
}

static bool add_integrals(interval_form *form)
{
    formula_pool *pool = &form->state->formulas;
    const problem *p = form->model->problem;
    const formula *length = NUMBER(form->high - form->low);
    for (size_t i = 0; i < p->constant_count; i++) {
        const unknown_constant *c = &p->constants[i];
        if (!c->integrand)
            continue;
        const size_t k = p->unknown_count + i;
        const formula *integrand = formula_expanded(pool, c->integrand),
                      *total = form_leaf(form, k, 0);
        const bool is_mean = c->kind == CONSTANT_MEAN;
        REQUIRE(lower_derivatives(form, c->span, &integrand));
        form->meanings[k] = is_mean ? c->integrand : TIMES(length, c->integrand);
        REQUIRE((form->meanings[k] || NO_MEMORY(form->state)) &&
                add_integral(form, integrand, is_mean ? TIMES(length, total) : total, c->span));
    }
    return true;
}

static bool fix_means(interval_form *form)
{
    formula_pool *pool = &form->state->formulas;
    for (size_t k = 0; k < form_field_count(form); k++)
        if (form->floats[k])
            REQUIRE(
                add_integral(form, form_leaf(form, k, 0), NUMBER(0), form->model->problem->span));
    return true;
}

static bool join_ends(interval_form *form)
{
    formula_pool *pool = &form->state->formulas;
    const source_span span = form->model->problem->span;
    for (size_t k = 0, size = form->size; k < size; k++) {
        for (size_t d = 0; d < form->components[k].order && !form->components[k].is_constant; d++) {
            size_t shared = 0;
            REQUIRE(form_add_component(form, true, NUMBER(0), &shared));
            const formula *gap = MINUS(form_leaf(form, k, d), form_leaf(form, shared, 0));
            REQUIRE(form_add_condition(form, gap, span, form->low) &&
                    form_add_condition(form, gap, span, form->high));
        }
    }
    return true;
}

bool interval_form_read_plainly(fcs_state *state, const model *m, double duration,
                                interval_form *out)
{
    return start_form(state, m, duration, out) && expand_all(out) && read_conditions(out) &&
           (m->dimension == 1 ? check_sign(out) : check_growth(state, m, duration));
}

bool interval_form_read(fcs_state *state, const model *m, double duration, interval_form *out)
{
    REQUIRE(start_form(state, m, duration, out) && read_conditions(out) && reduce_index(out) &&
            check_sign(out) && find_floating(out) && check_condition_count(out) && check_ends(out));
    REQUIRE(introduce_fluxes(out) && expand_all(out));
    for (size_t i = 0; i < out->condition_count; i++)
        REQUIRE(lower_condition(out, &out->conditions[i]));
    return (!out->is_periodic || join_ends(out)) && add_integrals(out) && fix_means(out);
}
