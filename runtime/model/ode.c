#include "model/ode.h"

#include <math.h>

#include "formula/algebra.h"
#include "model/boundary.h"
#include "values/solution.h"

bool ode_form_read(fcs_state *state, const linear_form *form, ode_form *out)
{
    out->constant = form->rest;
    for (size_t s = 0; s <= MAX_ORDER; s++) {
        out->weights[s] = form_coefficient(&state->formulas, form, SCALAR_UNKNOWN, 0, s);
        REQUIRE(out->weights[s] || NO_MEMORY(state));
    }
    return true;
}

/* A quantity with no impulse in it is the derivative of a continuous one: the sum of its fluxes and
 * of its bare top term, one order down. A factor common to all is divided out, as it may jump too.
 */
static bool integrate_once(fcs_state *state, const model *m, const formula **quantity,
                           const linear_form *form, size_t order)
{
    formula_pool *pool = &state->formulas;
    const formula *outer = form_hide_fluxes(pool, *quantity, form), *sum = NUMBER(0),
                  *common = NULL;

    const formula *bare = formula_derivative(pool, outer, scalar_derivative(pool, m, 0, order));
    REQUIRE(bare || NO_MEMORY(state));

    for (size_t j = 0; j < form->flux_count; j++) {
        linear_form flux;
        const formula *weight = formula_derivative(pool, outer, formula_leaf(pool, F_INPUT, j));
        REQUIRE((weight || NO_MEMORY(state)) &&
                form_read(state, form->fluxes[j]->operands[1], form->line, &flux));
        sum = PLUS(sum, TIMES(weight, form->fluxes[j]->operands[1]));
        if (!formula_is(weight, 0) && form_order(&flux) + 1 == order)
            common = weight;
    }
    sum = PLUS(sum, TIMES(bare, scalar_derivative(pool, m, 0, order - 1)));
    *quantity = OVER(sum, common ? common : bare);
    return *quantity || NO_MEMORY(state);
}

bool ode_continuous_quantities(fcs_state *state, const model *m, ode_form out[MAX_ORDER])
{
    const linear_form *equation = scalar_equation(m);
    const formula *quantity = equation->line->residual;
    linear_form form = *equation;
    for (size_t order = form_order(equation); order > 0; order--) {
        REQUIRE(integrate_once(state, m, &quantity, &form, order) &&
                form_read(state, quantity, equation->line, &form));
        if (form.count == 0)
            return FAIL(state, equation->line->span,
                        "the highest derivatives of this equation cancel");
        REQUIRE(ode_form_read(state, &form, &out[order - 1]));
    }
    return true;
}

/* Writes the weights of orders 0 to `order` at an end, and then the constant. */
static bool evaluate_form(fcs_state *state, const linear_form *form, size_t order, double x,
                          size_t side, double *out)
{
    ode_form parts;
    REQUIRE(ode_form_read(state, form, &parts));
    for (size_t s = 0; s <= order + 1; s++) {
        const formula *f = formula_on_face(&state->formulas,
                                           s <= order ? parts.weights[s] : parts.constant, 0, side);
        const double at[AXES] = {x};
        stray_point stray;
        REQUIRE(check_solver(state, formula_evaluate(f, at, &out[s], &stray), form->line->span));
        if (!isfinite(out[s])) {
            report_not_finite(state, f, 1, at, "a term of this line", form->line->span);
            return false;
        }
    }
    return true;
}

/* A condition on the highest derivative is rewritten by the equation itself. */
static bool read_condition(fcs_state *state, const model *m, const linear_form *form, size_t order,
                           double x, size_t side, bvp_linear *out)
{
    double given[MAX_ORDER + 2] = {0}, equation[MAX_ORDER + 2] = {0}, size = 0;
    REQUIRE(evaluate_form(state, form, order, x, side, given));
    if (given[order] != 0)
        REQUIRE(evaluate_form(state, scalar_equation(m), order, x, side, equation));
    const double ratio = given[order] != 0 ? given[order] / equation[order] : 0;
    for (size_t s = 0; s < order; s++) {
        out->weights[s] = given[s] - ratio * equation[s];
        size += fabs(out->weights[s]);
    }
    out->constant = given[order + 1] - ratio * equation[order + 1];
    return (size > 0 && isfinite(size)) || FAIL(state, form->line->span,
                                                "this condition says nothing new about the "
                                                "solution at x = %g, so the problem is singular",
                                                x);
}

static bool match_ends(const boundary *b, const model *m, bvp_problem *out)
{
    size_t lines[2][MAX_ORDER + 1], counts[2] = {0};
    for (size_t side = 0; side < 2 && !out->periodic; side++) {
        const wall end = {.x = {side ? out->high : out->low},
                          .label = {.owner = b->face_owner, .face = (int)side}};
        REQUIRE(boundary_match(b, &end, 0, MAX_ORDER + 1, lines[side], &counts[side]));
    }
    REQUIRE(boundary_check_used(b));
    const size_t total = counts[0] + counts[1], order = out->order;
    if (total != order && !out->periodic) {
        source_span span = m->problem->span;
        if (total > order) {
            const size_t surplus =
                counts[0] > order ? lines[0][order] : lines[1][order - counts[0]];
            span = m->problem->lines[surplus].span;
        }
        return FAIL(b->state, span,
                    "a boundary condition is %s: an equation of order %zu takes %zu, but there are "
                    "%zu on the left and %zu on the right",
                    total < order ? "missing" : "surplus", order, order, counts[0], counts[1]);
    }
    out->low_conditions = counts[0];
    for (size_t side = 0, done = 0; side < 2; side++)
        for (size_t i = 0; i < counts[side]; i++)
            REQUIRE(read_condition(b->state, m, &m->forms[lines[side][i]], order,
                                   side ? out->high : out->low, side, &out->conditions[done++]));
    return true;
}

bool ode_read_conditions(fcs_state *state, const model *m, bvp_problem *out)
{
    boundary b;
    const bool read = boundary_init(state, m->problem, &b) && match_ends(&b, m, out);
    boundary_free(&b);
    return read;
}
