#include "model/flux_form.h"

#include <math.h>

#include "formula/algebra.h"
#include "model/second_order.h"
#include "model/state_inputs.h"
#include "values/solution.h"

static bool may_jump_along(const formula *f, size_t axis)
{
    return f->uses & USES_JUMP && f->uses >> axis & 1;
}

/* The factor w of w*dx(k*dx(u)), or of a bare second derivative. */
static bool outer_weight(fcs_state *state, const linear_form *form, size_t axis,
                         const formula **weight, bool *is_flux)
{
    formula_pool *pool = &state->formulas;
    const formula *outer = form_hide_fluxes(pool, form->line->residual, form);
    *weight = form_coefficient(pool, form, axis, 2);
    *is_flux = false;
    for (size_t j = 0; j < form->flux_count; j++) {
        linear_form flux;
        const formula *own = formula_derivative(pool, outer, formula_leaf(pool, F_INPUT, j));
        REQUIRE(own || NO_MEMORY(state));
        if (form->fluxes[j]->index != axis || formula_is(own, 0))
            continue;
        REQUIRE(form_read(state, form->fluxes[j]->operands[1], form->line, &flux));
        const formula *carried = formula_without(pool, form->fluxes[j]->operands[1], 1, 1),
                      *conducted = form_coefficient(pool, &flux, axis, 1);
        REQUIRE((carried && conducted) || NO_MEMORY(state));
        if (may_jump_along(carried, axis))
            return FAIL(state, form->line->span,
                        "this flux has a piecewise term besides the one in the gradient of the "
                        "unknown, which fcs cannot take");
        *weight = formula_is(conducted, 0) ? *weight : own;
        *is_flux |= !formula_is(conducted, 0);
    }
    return *weight || NO_MEMORY(state);
}

/* One weight is divided out of the whole equation, so the others may differ from it only smoothly.
 */
static bool common_weight(fcs_state *state, const model *m, const formula **common)
{
    const linear_form *form = m->equations[0];
    const formula *weights[MAX_DIMENSION] = {0};
    REQUIRE(outer_weight(state, form, 0, common, &(bool){false}));
    for (size_t k = 0; k < m->dimension; k++) {
        bool is_flux = false;
        REQUIRE(outer_weight(state, form, k, &weights[k], &is_flux));
        *common = is_flux || may_jump_along(weights[k], k) ? weights[k] : *common;
    }
    for (size_t k = 0; k < MAX_DIMENSION && weights[k]; k++)
        if (weights[k] != *common && (may_jump_along(weights[k], k) || may_jump_along(*common, k)))
            return FAIL(state, form->line->span,
                        "the axes' second derivatives have different piecewise factors, which fcs "
                        "cannot take") ||
                   NOTE(state,
                        "a conductivity belongs inside the derivative, as in div(k * grad(u))");
    return true;
}

/* The value well inside the box, or on a face's axis at `place`, at the start and a unit state. */
static bool probe(fcs_state *state, const model *m, const formula *f, size_t axis, double place,
                  double *out)
{
    const shape *box = &m->problem->domain->shape;
    double at[AXES] = {[AXIS_T] = m->start};
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        at[k] = k == axis ? place : box->low[k] + 0.4771 * (box->high[k] - box->low[k]);
    f = formula_at_state(&state->formulas, f, 1);
    return (f || NO_MEMORY(state)) &&
           check_solver(state, formula_evaluate(f, at, out, &(stray_point){0}),
                        m->equations[0]->line->span);
}

/* The m for which `f` is m / (x - face) near a face, or 0. */
static bool find_pole(fcs_state *state, const model *m, const formula *f, size_t face,
                      double *strength)
{
    const shape *box = &m->problem->domain->shape;
    const size_t k = face / 2;
    const double end = face % 2 ? box->high[k] : box->low[k],
                 hair = (face % 2 ? -1e-11 : 1e-11) * (box->high[k] - box->low[k]);
    double near = 0, farther = 0;
    REQUIRE(probe(state, m, f, k, end + hair, &near) &&
            probe(state, m, f, k, end + 2 * hair, &farther));
    near *= (end + hair) - end;
    farther *= (end + 2 * hair) - end;
    *strength = near > 1e-3 && fabs(near - farther) < 1e-3 * near && !box->periodic[k]
                    ? round(near * 1e8) / 1e8
                    : 0;
    return true;
}

static bool unfold_weight(fcs_state *state, const model *m, const formula **weight)
{
    formula_pool *pool = &state->formulas;
    const shape *box = &m->problem->domain->shape;
    for (size_t face = 0; face < 2 * m->dimension; face++) {
        const formula *x = formula_leaf(pool, F_COORDINATE, face / 2),
                      *k = formula_at_state(
                          pool, OVER(form_coefficient(pool, m->equations[0], face / 2, 2), *weight),
                          1);
        double power = 0;
        REQUIRE(find_pole(state, m, OVER(formula_derivative(pool, k, x), k), face, &power));
        const formula *distance =
            face % 2 ? MINUS(NUMBER(box->high[face / 2]), x) : MINUS(x, NUMBER(box->low[face / 2]));
        if (power > 0 && power == round(power))
            *weight = TIMES(*weight, POWER(distance, NUMBER(power)));
    }
    return true;
}

static void read_lower_terms(formula_pool *pool, const model *m, const formula *weight,
                             flux_form *out)
{
    const linear_form *form = m->equations[0];
    out->lower = OVER(formula_without(pool, form->line->residual, 2, 1), weight);
    for (size_t k = 0; k < m->dimension; k++)
        out->lower =
            MINUS(out->lower, TIMES(formula_derivative(pool, out->conductivity[k],
                                                       formula_leaf(pool, F_COORDINATE, k)),
                                    form_unknown(pool, form, k, 1)));
    for (size_t k = 0; k < m->dimension; k++)
        out->drift[k] = formula_derivative(pool, out->lower, form_unknown(pool, form, k, 1));
    out->reaction = formula_derivative(pool, out->lower, form_unknown(pool, form, 0, 0));
    out->source = NUMBER(0);
}

bool flux_form_read(fcs_state *state, const model *m, bool fold, flux_form *out)
{
    formula_pool *pool = &state->formulas;
    const linear_form *form = m->equations[0];
    const size_t dimension = m->dimension;
    const formula *weight = NULL;
    double conductivity = 0;
    REQUIRE(common_weight(state, m, &weight) && (!fold || unfold_weight(state, m, &weight)));
    REQUIRE(probe(state, m, OVER(form_coefficient(pool, form, 0, 2), weight), MAX_DIMENSION, 0,
                  &conductivity));
    if (m->evolves &&
        form_coefficient(pool, form, 0, 2)->uses & USES_UNKNOWN) /* the mass is the surer guide */
        REQUIRE(
            probe(state, m,
                  NEGATIVE(OVER(form_coefficient(pool, form, AXIS_T, m->time_order[0]), weight)),
                  MAX_DIMENSION, 0, &conductivity));
    weight = conductivity < 0 ? NEGATIVE(weight) : weight;
    *out = (flux_form){.reaction = OVER(form_coefficient(pool, form, 0, 0), weight),
                       .source = OVER(form->rest, weight)};
    for (size_t k = 0; k < dimension; k++) {
        const formula *second = form_coefficient(pool, form, k, 2);
        out->conductivity[k] = second == weight ? NUMBER(1) : OVER(second, weight);
        out->drift[k] = MINUS(
            OVER(form_coefficient(pool, form, k, 1), weight),
            formula_derivative(pool, out->conductivity[k], formula_leaf(pool, F_COORDINATE, k)));
    }
    if (!second_order_is_plain(m, &(refusal){.span = {0}}))
        read_lower_terms(pool, m, weight, out);
    for (size_t face = 0; face < 2 * dimension; face++) {
        REQUIRE(out->drift[face / 2] || NO_MEMORY(state));
        REQUIRE(!fold ||
                find_pole(state, m, OVER(out->drift[face / 2], out->conductivity[face / 2]), face,
                          &out->folds[face / 2][face % 2]));
    }
    out->mass = m->evolves
                    ? NEGATIVE(OVER(form_coefficient(pool, form, AXIS_T, m->time_order[0]), weight))
                    : out->conductivity[0];
    if (out->lower && !m->evolves && out->mass && out->mass->uses & USES_UNKNOWN)
        out->mass = NUMBER(1);
    return (out->mass && out->reaction && out->source) || NO_MEMORY(state);
}
