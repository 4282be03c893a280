#include "model/flux_form.h"

#include <math.h>

#include "formula/algebra.h"
#include "model/second_order.h"
#include "model/state_inputs.h"
#include "values/solution.h"

/* A pole on a face is measured at this part of the box's side from it, and at twice that. */
#define POLE_DISTANCE 1e-11
#define WEAKEST_POLE 1e-3   /* a bounded formula shows a strength far below this */
#define POLE_AGREEMENT 1e-3 /* between the two measures, relative */
#define POLE_ROUNDING 1e8   /* strengths are rounded to 8 decimals, so that whole ones are exact */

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
    *weight = form_coefficient(pool, form, SCALAR_UNKNOWN, axis, 2);
    *is_flux = false;
    for (size_t j = 0; j < form->flux_count; j++) {
        linear_form flux;
        const formula *own = formula_derivative(pool, outer, formula_leaf(pool, F_INPUT, j));
        REQUIRE(own || NO_MEMORY(state));
        if (form->fluxes[j]->index != axis || formula_is(own, 0))
            continue;
        REQUIRE(form_read(state, form->fluxes[j]->operands[1], form->line, &flux));
        const formula *carried = formula_without(pool, form->fluxes[j]->operands[1], 1, 1),
                      *conducted = form_coefficient(pool, &flux, SCALAR_UNKNOWN, axis, 1);
        REQUIRE((carried && conducted) || NO_MEMORY(state));
        if (may_jump_along(carried, axis))
            return FAIL(state, form->line->span,
                        "this flux has a piecewise term besides the one in the gradient of the "
                        "unknown, which fcs cannot take");
        if (!formula_is(conducted, 0)) {
            *weight = own;
            *is_flux = true;
        }
    }
    return *weight || NO_MEMORY(state);
}

/* One weight is divided out of the whole equation, so the others may differ from it only smoothly.
 */
static bool common_weight(fcs_state *state, const model *m, const formula **common)
{
    const linear_form *form = scalar_equation(m);
    const formula *weights[MAX_DIMENSION] = {0};

    for (size_t k = 0; k < m->dimension; k++) {
        bool is_flux = false;
        REQUIRE(outer_weight(state, form, k, &weights[k], &is_flux));
        if (k == 0 || is_flux || may_jump_along(weights[k], k))
            *common = weights[k];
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
    double at[AXES] = {[AXIS_T] = m->start};
    model_inner_point(m, at);
    if (axis < MAX_DIMENSION)
        at[axis] = place;
    f = formula_at_state(&state->formulas, f, 1);
    return (f || NO_MEMORY(state)) &&
           check_solver(state, formula_evaluate(f, at, out, &(stray_point){0}),
                        model_equation_span(m));
}

/* The m for which `f` is m / (x - face) near a face, or 0. */
static bool find_pole(fcs_state *state, const model *m, const formula *f, size_t face,
                      double *strength)
{
    const shape *box = &m->problem->domain->shape;
    const size_t k = face / 2;
    const double end = face % 2 ? box->high[k] : box->low[k],
                 hair = (face % 2 ? -POLE_DISTANCE : POLE_DISTANCE) * (box->high[k] - box->low[k]);
    double near = 0, farther = 0;
    REQUIRE(probe(state, m, f, k, end + hair, &near) &&
            probe(state, m, f, k, end + 2 * hair, &farther));
    near *= (end + hair) - end;
    farther *= (end + 2 * hair) - end;
    const bool is_pole = near > WEAKEST_POLE && fabs(near - farther) < POLE_AGREEMENT * near;
    *strength = is_pole && !box->periodic[k] ? round(near * POLE_ROUNDING) / POLE_ROUNDING : 0;
    return true;
}

/* Moves into the weight each whole power of the distance by which a conductivity vanishes on a
 * face. */
static bool unfold_weight(fcs_state *state, const model *m, const scalar_terms *terms,
                          const formula **weight)
{
    formula_pool *pool = &state->formulas;
    const shape *box = &m->problem->domain->shape;
    for (size_t face = 0; face < 2 * m->dimension; face++) {
        const formula *x = formula_leaf(pool, F_COORDINATE, face / 2);
        const formula *k = formula_at_state(pool, OVER(terms->second[face / 2], *weight), 1);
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
    out->lower = OVER(formula_without(pool, scalar_equation(m)->line->residual, 2, 1), weight);
    for (size_t k = 0; k < m->dimension; k++) {
        const formula *slope =
            formula_derivative(pool, out->conductivity[k], formula_leaf(pool, F_COORDINATE, k));
        out->lower = MINUS(out->lower, TIMES(slope, scalar_derivative(pool, m, k, 1)));
    }
    scalar_linearise(pool, m, out->lower, &out->reaction, out->drift);
    out->source = NUMBER(0);
}

/* Gives the weight the sign that makes the conductivity positive. Where that depends on the
 * unknown, the mass is the surer guide. */
static bool orient_weight(fcs_state *state, const model *m, const scalar_terms *terms,
                          const formula **weight)
{
    formula_pool *pool = &state->formulas;
    const bool by_mass = m->evolves && terms->second[0]->uses & USES_UNKNOWN;
    const formula *guide =
        by_mass ? NEGATIVE(OVER(terms->inertia, *weight)) : OVER(terms->second[0], *weight);
    double sample = 0;
    REQUIRE(probe(state, m, guide, MAX_DIMENSION, 0, &sample));
    if (sample < 0)
        *weight = NEGATIVE(*weight);
    return true;
}

bool flux_form_read(fcs_state *state, const model *m, bool fold, flux_form *out)
{
    formula_pool *pool = &state->formulas;
    const size_t dimension = m->dimension;
    scalar_terms terms;
    const formula *weight = NULL;
    REQUIRE(scalar_terms_read(state, m, &terms) && common_weight(state, m, &weight));
    REQUIRE(!fold || unfold_weight(state, m, &terms, &weight));
    REQUIRE(orient_weight(state, m, &terms, &weight));
    *out = (flux_form){.reaction = OVER(terms.value, weight), .source = OVER(terms.rest, weight)};
    for (size_t k = 0; k < dimension; k++) {
        out->conductivity[k] = formula_ratio(pool, terms.second[k], weight);
        const formula *slope =
            formula_derivative(pool, out->conductivity[k], formula_leaf(pool, F_COORDINATE, k));
        out->drift[k] = MINUS(OVER(terms.first[k], weight), slope);
    }
    if (terms.general)
        read_lower_terms(pool, m, weight, out);
    for (size_t face = 0; face < 2 * dimension; face++) {
        REQUIRE(out->drift[face / 2] || NO_MEMORY(state));
        REQUIRE(!fold ||
                find_pole(state, m, OVER(out->drift[face / 2], out->conductivity[face / 2]), face,
                          &out->folds[face / 2][face % 2]));
    }
    out->mass = m->evolves ? NEGATIVE(OVER(terms.inertia, weight)) : out->conductivity[0];
    if (out->lower && !m->evolves && out->mass && out->mass->uses & USES_UNKNOWN)
        out->mass = NUMBER(1);
    return (out->mass && out->reaction && out->source) || NO_MEMORY(state);
}
