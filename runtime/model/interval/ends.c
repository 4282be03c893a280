#include "model/interval/ends.h"

#include <math.h>

#include "base/breaks.h"
#include "formula/algebra.h"
#include "model/boundary.h"
#include "model/unknowns.h"

static bool read_end(interval_form *form, const boundary *b, size_t side)
{
    const wall end = {.x = {side ? form->high : form->low},
                      .label = {.owner = b->face_owner, .face = (int)side}};
    size_t lines[MOST_CONDITIONS + 1], count = 0;
    REQUIRE(boundary_match(b, &end, 0, MOST_CONDITIONS + 1, lines, &count));
    for (size_t i = 0; i < count; i++) {
        const problem_line *line = &b->problem->lines[lines[i]];
        REQUIRE(form_add_condition(form,
                                   formula_on_face(&form->state->formulas, line->residual, 0, side),
                                   line->span, end.x[0]));
    }
    return true;
}

static bool read_all(interval_form *form, const boundary *b)
{
    const problem *p = b->problem;
    REQUIRE(form->is_periodic || (read_end(form, b, 0) && read_end(form, b, 1)));
    for (size_t i = 0; i < p->line_count; i++) {
        const problem_line *line = &p->lines[i];
        if (line->kind == LINE_SCALAR)
            REQUIRE(form_add_condition(form, line->residual, line->span, form->high));
        if (line->kind != LINE_AT || b->used[i] || line->at < form->low || line->at > form->high)
            continue;
        if (line->residual->uses & USES_NORMAL)
            return FAIL(form->state, line->span,
                        "dn and normal have a meaning only on a boundary; elsewhere use dx");
        b->used[i] = true;
        REQUIRE(form_add_condition(form, line->residual, line->span, line->at));
    }
    return boundary_check_used(b);
}

bool read_conditions(interval_form *form)
{
    boundary b;
    const bool read = boundary_init(form->state, form->model->problem, &b) && read_all(form, &b);
    boundary_free(&b);
    return read;
}

static bool note_levels(interval_form *form, const formula *f)
{
    leaf_list leaves;
    f = formula_expanded(&form->state->formulas, f);
    REQUIRE(find_unknowns(1, &f, &leaves) || NO_MEMORY(form->state));
    for (size_t i = 0; i < leaves.count; i++)
        if (leaves.items[i]->orders[0] == 0)
            form->floats[leaves.items[i]->index] = false;
    free(leaves.items);
    return true;
}

bool find_floating(interval_form *form)
{
    const problem *p = form->model->problem;
    for (size_t k = 0; k < p->unknown_count; k++)
        form->floats[k] = true;
    for (size_t i = 0; i < form->equation_count; i++)
        REQUIRE(note_levels(form, form->equations[i].residual));
    for (size_t i = 0; i < form->condition_count; i++)
        REQUIRE(note_levels(form, form->conditions[i].residual));
    for (size_t i = 0; i < p->constant_count; i++)
        REQUIRE(!p->constants[i].integrand || note_levels(form, p->constants[i].integrand));
    return true;
}

size_t conditions_at_end(const interval_form *form, size_t side)
{
    size_t count = 0;
    for (const placed_equation *c = form->conditions; c < form->conditions + form->condition_count;
         c++)
        count += c->place == (side ? form->high : form->low) && c->residual->uses & USES_VARYING;
    return count;
}

bool has_inner_conditions(const interval_form *form)
{
    return conditions_at_end(form, 0) + conditions_at_end(form, 1) < form->condition_count;
}

static void describe_needs(const interval_form *form, size_t orders, size_t constants, message *out)
{
    const bool is_alone = form_field_count(form) == 1;
    if (form->is_periodic)
        message_add(out, "a periodic problem");
    else if (is_alone)
        message_add(out, "an equation of order %zu", orders);
    else
        message_add(out, "a system whose orders add up to %zu", orders);
    if (constants > 0)
        message_add(out, " with %zu unknown constant%s", constants, constants == 1 ? "" : "s");
}

static bool fail_to_count(const interval_form *form, size_t orders, size_t constants)
{
    const problem *p = form->model->problem;
    const size_t needed = orders + constants, given = form->condition_count;
    const size_t left = conditions_at_end(form, 0), right = conditions_at_end(form, 1);
    message needs = {.length = 0}, others = {.length = 0};
    describe_needs(form, orders, constants, &needs);
    if (given > left + right)
        message_add(&others, ", and %zu more", given - left - right);
    report_error(form->state, given > needed ? form->conditions[needed].span : p->span,
                 "a boundary condition is %s: %s takes %zu, but there are %zu on the left and %zu "
                 "on the right%s",
                 given < needed ? "missing" : "surplus", needs.text, needed, left, right,
                 others.text);
    for (size_t k = 0; k < p->unknown_count && p->unknown_count > 1; k++)
        report_note(form->state, "%s is of order %zu in x", p->unknowns[k],
                    form->components[k].order);
    return p->is_complex && NOTE(form->state, "each complex condition and constant counts twice");
}

static bool add_multiplier(interval_form *form, size_t k)
{
    formula_pool *pool = &form->state->formulas;
    size_t e = 0;
    while (form->determined[e] != k)
        e++;
    REQUIRE(form_add_component(form, true, NUMBER(0), &form->multipliers[k]));
    form->equations[e].residual =
        PLUS(form->equations[e].residual, form_leaf(form, form->multipliers[k], 0));
    return form->equations[e].residual || NO_MEMORY(form->state);
}

static bool appears_in_conditions(const interval_form *form, size_t k, bool *appears)
{
    *appears = form->is_periodic;
    for (size_t i = 0; i < form->condition_count; i++) {
        leaf_list leaves;
        REQUIRE(find_unknowns(1, &form->conditions[i].residual, &leaves) || NO_MEMORY(form->state));
        for (size_t j = 0; j < leaves.count; j++)
            *appears |= leaves.items[j]->index == k;
        free(leaves.items);
    }
    return true;
}

/* In a system, a field of first order with no condition, such as a pressure, may do without. */
bool check_condition_count(interval_form *form)
{
    const problem *p = form->model->problem;
    size_t orders = 0, constants = 0;
    for (size_t k = 0; k < p->unknown_count && !form->is_periodic; k++)
        orders += form->components[k].order;
    for (size_t i = 0; i < p->constant_count; i++)
        constants += p->constants[i].kind == CONSTANT_DECLARED;
    size_t given = form->condition_count;
    for (size_t k = 0; k < p->unknown_count; k++) {
        bool appears = false;
        if (!form->floats[k])
            continue;
        REQUIRE(appears_in_conditions(form, k, &appears));
        if (given < orders + constants && !appears && p->unknown_count > 1 &&
            form->components[k].order == 1)
            given++;
        else
            REQUIRE(add_multiplier(form, k));
    }
    return given == orders + constants || fail_to_count(form, orders, constants);
}
