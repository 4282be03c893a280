#include "model/flux_form.h"

#include "formula/algebra.h"
#include "model/boundary.h"
#include "model/fields.h"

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
        const formula *carried = form_coefficient(pool, &flux, axis, 0),
                      *conducted = form_coefficient(pool, &flux, axis, 1);
        REQUIRE((carried && conducted) || NO_MEMORY(state));
        if (may_jump_along(carried, axis) || may_jump_along(flux.rest, axis))
            return FAIL(state, form->line->span,
                        "this flux has a piecewise term besides the one in the gradient of the "
                        "unknown, which this method cannot take");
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
    for (size_t k = 0; k < smaller(m->dimension, MAX_DIMENSION); k++) {
        bool is_flux = false;
        REQUIRE(outer_weight(state, form, k, &weights[k], &is_flux));
        *common = is_flux || may_jump_along(weights[k], k) ? weights[k] : *common;
    }
    for (size_t k = 0; k < MAX_DIMENSION && weights[k]; k++)
        if (weights[k] != *common && (may_jump_along(weights[k], k) || may_jump_along(*common, k)))
            return FAIL(state, form->line->span,
                        "the axes' second derivatives have different piecewise factors, which this "
                        "method cannot take") ||
                   NOTE(state,
                        "a conductivity belongs inside the derivative, as in div(k * grad(u))");
    return true;
}

bool flux_form_read(fcs_state *state, const model *m, flux_form *out)
{
    formula_pool *pool = &state->formulas;
    const linear_form *form = m->equations[0];
    const shape *box = &m->problem->domain->shape;
    const formula *weight = NULL;
    REQUIRE(common_weight(state, m, &weight));
    double inside[AXES] = {0}, conductivity = 0;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        inside[k] = box->low[k] + 0.4771 * (box->high[k] - box->low[k]);
    stray_point stray;
    REQUIRE(check_solver(state,
                         formula_evaluate(OVER(form_coefficient(pool, form, 0, 2), weight), inside,
                                          &conductivity, &stray),
                         form->line->span));
    weight = conductivity < 0 ? NEGATIVE(weight) : weight;

    *out = (flux_form){.reaction = OVER(form_coefficient(pool, form, 0, 0), weight),
                       .source = OVER(form->rest, weight)};
    for (size_t k = 0; k < m->dimension; k++) {
        const formula *second = form_coefficient(pool, form, k, 2);
        out->conductivity[k] = second == weight ? NUMBER(1) : OVER(second, weight);
        out->drift[k] = MINUS(
            OVER(form_coefficient(pool, form, k, 1), weight),
            formula_derivative(pool, out->conductivity[k], formula_leaf(pool, F_COORDINATE, k)));
        REQUIRE(out->drift[k] || NO_MEMORY(state));
    }
    out->mass = m->evolves
                    ? NEGATIVE(OVER(form_coefficient(pool, form, AXIS_T, m->time_order[0]), weight))
                    : out->conductivity[0];
    return (out->mass && out->reaction && out->source) || NO_MEMORY(state);
}

static bool read_face(fcs_state *state, const problem_line *line, const formula *conductivity,
                      size_t axis, size_t side, face_condition *out)
{
    formula_pool *pool = &state->formulas;
    linear_form form;
    REQUIRE(form_read(state, formula_on_face(pool, line->residual, axis, side), line, &form));
    const formula *of_value = form_coefficient(pool, &form, axis, 0),
                  *of_slope = form_coefficient(pool, &form, axis, 1);
    REQUIRE((of_value && of_slope) || NO_MEMORY(state));
    const bool held = formula_is(of_slope, 0);
    if (form.count == 0 || form.count != (size_t)!held + !formula_is(of_value, 0))
        return FAIL(
            state, line->span,
            "on the face '%s' a condition may involve only the unknown and its normal derivative",
            face_name((int)(2 * axis + side)));
    const formula *scale = of_slope == conductivity
                               ? NUMBER(side ? 1 : -1)
                               : TIMES(NUMBER(side ? 1 : -1), OVER(conductivity, of_slope));
    *out =
        (face_condition){held, held ? form_solved(pool, &form) : NEGATIVE(TIMES(scale, form.rest)),
                         held ? NUMBER(0) : TIMES(scale, of_value), line->span};
    REQUIRE((out->datum && out->transfer) || NO_MEMORY(state));
    return !(out->transfer->uses & USES_TIME) ||
           FAIL(state, line->span, "the coefficients of a Robin condition cannot depend on t");
}

bool face_conditions_read(fcs_state *state, const model *m, const flux_form *form,
                          face_condition out[MAX_DIMENSION][2])
{
    const shape *box = &m->problem->domain->shape;
    boundary b;
    bool read = boundary_init(state, m->problem, &b);
    for (size_t face = 0; read && face < 2 * smaller(m->dimension, MAX_DIMENSION); face++) {
        const size_t axis = face / 2, side = face % 2;
        if (box->periodic[axis])
            continue;
        wall centre = {{0}, {box, (int)face}};
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            centre.x[k] = k != axis ? (box->low[k] + box->high[k]) / 2
                          : side    ? box->high[k]
                                    : box->low[k];
        size_t line = 0;
        read = boundary_choose(&b, &centre, axis, &line) &&
               read_face(state, &m->problem->lines[line], form->conductivity[axis], axis, side,
                         &out[axis][side]);
    }
    read = read && boundary_check_used(&b);
    boundary_free(&b);
    return read;
}
