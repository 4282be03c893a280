#include "methods/elements/integrands.h"

#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/unknowns.h"

#define LEAST_SQUARE 1e-300 /* of a speed, so that its direction is defined at rest */

/* The weighted difference between an initial datum and u. A mass that depends on u is left out, and
 * so is a system's. */
static const formula *misfit(const pde_system *s, size_t k, const formula *source,
                             const formula *datum, bool on_wall)
{
    formula_pool *pool = &s->state->formulas;
    const pde_component *c = &s->components[k];
    const formula *mass = NEGATIVE(
        formula_derivative(pool, source, leaf_derived(pool, c->leaf, 0, 0, c->time_order)));
    if (mass && (mass->uses & USES_UNKNOWN || !s->is_classical))
        mass = NUMBER(on_wall ? 0 : 1);
    return TIMES(mass, MINUS(datum ? datum : NUMBER(0), c->leaf));
}

/* A steady equation of first order is tested with its derivative along the flow too (Brooks and
 * Hughes, "Streamline upwind/Petrov-Galerkin formulations for convection dominated flows"). */
static void add_upwinding(formula_pool *pool, const divergence_form *equation, const formula *leaf,
                          const formula **residual)
{
    const formula *strong = divergence_form_expanded(pool, equation), *velocity[MAX_DIMENSION];
    leaf_list leaves;
    bool is_first_order = find_unknowns(1, &strong, &leaves);
    residual[JET_VALUE] = is_first_order ? residual[JET_VALUE] : NULL;
    for (size_t i = 0; i < leaves.count; i++)
        is_first_order &= space_order(leaves.items[i]) <= 1;
    free(leaves.items);
    const formula *square = NUMBER(LEAST_SQUARE);
    for (size_t axis = 0; axis < MAX_DIMENSION; axis++) {
        velocity[axis] =
            NEGATIVE(formula_derivative(pool, strong, leaf_along(pool, leaf, axis, 0)));
        square = PLUS(square, SQUARE(velocity[axis]));
    }
    const formula *speed = APPLY(F_SQRT, square);
    const formula *reach =
        TIMES(NUMBER(0.5), formula_leaf(pool, F_INPUT, ARRAY_SPACING - MAX_DIMENSION));
    INVARIANT(leaf->dimension <= MAX_DIMENSION);
    for (size_t axis = 0; axis < leaf->dimension && is_first_order; axis++)
        residual[JET_X + axis] =
            PLUS(residual[JET_X + axis], TIMES(TIMES(reach, OVER(velocity[axis], speed)), strong));
}

/* A steady nonlinear problem in one unknown gets a unit mass, for pseudo-transient continuation. */
static void equation_formulas(const pde_system *s, const material *own, size_t k,
                              const formula **residual)
{
    formula_pool *pool = &s->state->formulas;
    const pde_component *c = &s->components[k];
    const divergence_form *equation = &own->equations[k];
    if (c->role == ROLE_DEFINED)
        return;
    residual[JET_VALUE] = equation->source;
    for (size_t axis = 0; axis < MAX_DIMENSION; axis++)
        residual[JET_X + axis] = NEGATIVE(equation->flux[axis]);
    if (s->is_classical && s->is_nonlinear && !s->model->evolves)
        residual[JET_VALUE] = MINUS(residual[JET_VALUE], leaf_derived(pool, c->leaf, 0, 0, 1));
    if (c->role == ROLE_TRANSPORTED && c->time_order == 0)
        add_upwinding(pool, equation, c->leaf, residual);
}

/* A Laplacian's guess is that of its plate's. */
static const formula *guess_of(const form_source *source, size_t k)
{
    const pde_system *s = &source->layout->system;
    formula_pool *pool = &s->state->formulas;
    const formula *const *guesses = source->request->guesses;
    for (size_t l = 0; l < k; l++) {
        const formula *leaf = s->components[l].leaf;
        if (s->components[l].laplacian == k && !(guesses[l]->uses & USES_FIELD))
            return formula_with_unknowns(
                pool, PLUS(leaf_derived(pool, leaf, 2, 0, 0), leaf_derived(pool, leaf, 0, 2, 0)),
                MAX_UNKNOWNS, guesses, 0);
    }
    return guesses[k] ? guesses[k] : NUMBER(0);
}

static void material_formulas(const form_source *source, const material *own, size_t k,
                              integrand_formulas *out)
{
    const pde_system *s = &source->layout->system;
    formula_pool *pool = &s->state->formulas;
    const pde_component *c = &s->components[k];
    const formula **residual = out->residual[k];
    const size_t order = source->kind == FORM_INITIAL_RATE || source->kind == FORM_RATE_VALUES;
    const formula *datum = own->initial[k][order];
    out->spans[k] = c->span;
    out->what = "a coefficient or the source";
    switch (source->kind) {
    case FORM_EQUATION:
    case FORM_HOMOTOPY:
        equation_formulas(s, own, k, residual);
        return;
    case FORM_HARMONIC:
        for (size_t axis = 0; axis < s->model->dimension; axis++)
            residual[JET_X + axis] = NEGATIVE(leaf_along(pool, c->leaf, axis, 0));
        return;
    case FORM_MASS:
        residual[JET_VALUE] = c->time_order > 0 ? NEGATIVE(c->leaf) : NUMBER(0);
        return;
    case FORM_GUESS:
        residual[JET_VALUE] = MINUS(guess_of(source, k), c->leaf);
        out->spans[k] = source->request->span;
        out->what = "the guess";
        return;
    case FORM_DEFINITIONS:
        residual[JET_VALUE] = c->role == ROLE_DEFINED ? own->equations[k].source : NUMBER(0);
        return;
    case FORM_UNIT_LOAD:
        residual[JET_VALUE] = NUMBER(1);
        return;
    case FORM_STATE_VALUES:
    case FORM_RATE_VALUES:
        residual[JET_VALUE] = datum ? datum : NUMBER(0);
        break;
    default:
        residual[JET_VALUE] = misfit(s, k, own->equations[k].source, datum, false);
    }
    out->spans[k] = s->model->initial[k][order].state ? s->model->initial[k][order].span : c->span;
    out->what = order ? "the initial rate" : "the initial state";
}

static void part_formulas(const form_source *source, const boundary_part *part, size_t k,
                          integrand_formulas *out)
{
    const pde_system *s = &source->layout->system;
    formula_pool *pool = &s->state->formulas;
    const form_kind kind = source->kind;
    const wall_terms *terms = &part->terms;
    const formula **residual = &out->residual[k][JET_VALUE];
    out->spans[k] = terms->span;
    out->what = s->is_classical && !terms->values[k]
                    ? "this condition, solved for the derivative across the wall,"
                    : "the boundary value";
    if (kind >= FORM_STATE_VALUES)
        return;
    out->values[k] = terms->values[k];
    if (kind <= FORM_HOMOTOPY) {
        *residual = terms->fluxes[k];
        out->heirs[k] = terms->heirs[k];
    }
    if (kind >= FORM_INITIAL_STATE)
        *residual = misfit(
            s, k, terms->fluxes[k],
            source->layout->materials.items[part->material].initial[k][kind == FORM_INITIAL_RATE],
            true);
    if (kind == FORM_INITIAL_RATE && terms->values[k]) {
        out->values[k] =
            formula_derivative(pool, terms->values[k], formula_leaf(pool, F_COORDINATE, AXIS_T));
        *residual = out->values[k] ? *residual : NULL;
    }
}

/* From the linearisation about the state of rest, at t = 0, to the formula itself at t = 1. */
static const formula *homotopy_of(const form_source *source, const formula *f)
{
    formula_pool *pool = &source->request->state->formulas;
    const formula *rest[MAX_UNKNOWNS];
    for (size_t k = 0; k < MAX_UNKNOWNS; k++)
        if (!(rest[k] = NUMBER(source->rest[k])))
            return NULL;
    leaf_list leaves;
    const formula *linear = find_unknowns(1, &f, &leaves)
                                ? formula_with_unknowns(pool, f, MAX_UNKNOWNS, rest, 0)
                                : NULL;
    for (size_t i = 0; i < leaves.count; i++) {
        const formula *leaf = leaves.items[i];
        const formula *slope =
            formula_with_unknowns(pool, formula_derivative(pool, f, leaf), MAX_UNKNOWNS, rest, 0);
        linear = PLUS(
            linear,
            TIMES(slope, MINUS(leaf, formula_with_unknowns(pool, leaf, MAX_UNKNOWNS, rest, 0))));
    }
    free(leaves.items);
    const formula *t = formula_leaf(pool, F_COORDINATE, AXIS_T);
    return PLUS(TIMES(t, f), TIMES(MINUS(NUMBER(1), t), linear));
}

void integrand_formulas_of(const form_source *source, size_t index, integrand_formulas *out)
{
    const element_layout *layout = source->layout;
    formula_pool *pool = &source->request->state->formulas;
    *out = (integrand_formulas){.what = NULL};
    for (size_t k = 0; k < layout->system.size; k++) {
        for (size_t slot = 0; slot < TEST_SIZE; slot++)
            out->residual[k][slot] = NUMBER(0);
        if (index < layout->materials.count)
            material_formulas(source, &layout->materials.items[index], k, out);
        else
            part_formulas(source, &layout->parts.items[index - layout->materials.count], k, out);
        for (size_t slot = 0; slot < TEST_SIZE && source->kind == FORM_HOMOTOPY; slot++)
            out->residual[k][slot] = homotopy_of(source, out->residual[k][slot]);
    }
}
