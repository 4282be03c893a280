#include "methods/interval/guess.h"

#include "formula/algebra.h"
#include "model/state_inputs.h"
#include "model/unknowns.h"

#define STIFFENING 1e8 /* enough to widen a layer to the whole interval */

/* The first and the last value that the conditions give a field. */
typedef struct {
    size_t count;
    double places[2], values[2];
} given_values;

static bool find_given(const interval_form *form, size_t k, given_values *out)
{
    formula_pool *pool = &form->state->formulas;
    const formula *leaf = form_leaf(form, k, 0);
    *out = (given_values){.count = 0};
    for (const placed_equation *c = form->conditions; c < form->conditions + form->condition_count;
         c++) {
        const formula *slope = formula_derivative(pool, c->residual, leaf);
        REQUIRE(slope || NO_MEMORY(form->state));
        if (formula_is(slope, 0))
            continue;
        const formula *solved =
            NEGATIVE(OVER(formula_replace(pool, c->residual, leaf, NUMBER(0)), slope));
        REQUIRE(solved || NO_MEMORY(form->state));
        double number = NAN;
        if (!((solved->uses | slope->uses) & USES_UNKNOWN))
            REQUIRE(check_solver(
                form->state,
                formula_evaluate(solved,
                                 (const double[AXES]){c->place, [AXIS_T] = form->model->start},
                                 &number, &(stray_point){0}),
                c->span));
        if (!isfinite(number) || (out->count > 0 && out->places[0] == c->place))
            continue;
        const size_t last = out->count > 0;
        out->places[last] = c->place;
        out->values[last] = number;
        out->count = last + 1;
    }
    return true;
}

/* The hump vanishes where values are given. With none it is uneven, so that it has a slope. */
static const formula *guess_from(const interval_form *form, const given_values *given,
                                 guess_kind kind)
{
    formula_pool *pool = &form->state->formulas;
    const formula *x = formula_leaf(pool, F_COORDINATE, 0);
    const double length = form->high - form->low;
    const double largest = fmax(fabs(given->values[0]), fabs(given->values[1]));
    const formula *height = NUMBER(kind == GUESS_PLAIN ? 0 : fmax(largest, largest == 0));
    const formula *offset = MINUS(x, NUMBER(given->count > 0 ? given->places[0] : form->low));
    if (given->count == 0) {
        const double unevenness = 0.1, turns = form->is_periodic ? 2 : 1;
        const formula *wave = APPLY(F_COS, TIMES(NUMBER(turns * M_PI / length), offset));
        return TIMES(height, PLUS(NUMBER(1), TIMES(NUMBER(unevenness), wave)));
    }
    const double gap = given->count == 2 ? given->places[1] - given->places[0] : 2 * length;
    const double slope = given->count == 2 ? (given->values[1] - given->values[0]) / gap : 0;
    const double direction = given->places[0] == form->high ? -1 : 1;
    const formula *hump = APPLY(F_SIN, TIMES(NUMBER(direction * M_PI / gap), offset));
    return PLUS(PLUS(NUMBER(given->values[0]), TIMES(NUMBER(slope), offset)), TIMES(height, hump));
}

bool make_start(const request *r, const interval_form *form, start_formulas *out)
{
    if (!r->model->evolves)
        return make_guess(r, form, GUESS_PLAIN, out);
    *out = (start_formulas){{{0}}};
    for (size_t k = 0; k < MAX_UNKNOWNS; k++)
        for (size_t order = 0; order < MAX_TIME_ORDER; order++)
            out->of[order][k] = r->model->initial[k][order].state;
    for (size_t k = 0; k < form_field_count(form); k++) {
        given_values given = {.count = 0};
        REQUIRE(out->of[0][k] || find_given(form, k, &given));
        if (given.values[0] != 0 || given.values[1] != 0)
            REQUIRE((out->of[0][k] = guess_from(form, &given, GUESS_PLAIN)) || NO_MEMORY(r->state));
    }
    return true;
}

bool make_guess(const request *r, const interval_form *form, guess_kind kind, start_formulas *out)
{
    formula_pool *pool = &r->state->formulas;
    const problem *p = r->model->problem;
    *out = (start_formulas){{{0}}};
    for (size_t k = 0; k < p->unknown_count + p->constant_count; k++) {
        given_values given = {.count = 0};
        const formula **guess = &out->of[0][k];
        REQUIRE(r->guesses[k] || k >= p->unknown_count || find_given(form, k, &given));
        if (r->guesses[k])
            *guess = r->guesses[k];
        else if (k >= p->unknown_count)
            *guess = NUMBER(1);
        else if (given.count == 0 && kind == GUESS_PLAIN && model_is_scalar(r->model) &&
                 p->constant_count == 0)
            *guess = NUMBER(resting_state(pool, r->model));
        else
            *guess = guess_from(form, &given, kind);
        REQUIRE(*guess || NO_MEMORY(r->state));
    }
    return true;
}

static bool stiffen(const interval_form *form, placed_equation *e)
{
    formula_pool *pool = &form->state->formulas;
    const formula *left = MINUS(NUMBER(1), formula_leaf(pool, F_COORDINATE, AXIS_T));
    const formula *factor = APPLY(F_EXP, TIMES(NUMBER(log(STIFFENING)), left));
    for (size_t k = 0; k < form->size; k++) {
        const component *c = &form->components[k];
        const formula *highest = form_leaf(form, k, c->order);
        if (!c->is_constant && c->order > 0)
            e->residual = formula_replace(pool, e->residual, highest, TIMES(factor, highest));
    }
    return e->residual || NO_MEMORY(form->state);
}

static bool blend_with_linear(const interval_form *form, const formula *const *about,
                              placed_equation *e)
{
    formula_pool *pool = &form->state->formulas;
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &e->residual, &leaves) || NO_MEMORY(form->state));
    const formula *linear = formula_with_unknowns(pool, e->residual, form->size, about, 0);
    for (size_t i = 0; i < leaves.count; i++) {
        const formula *leaf = leaves.items[i], *slope = formula_derivative(pool, e->residual, leaf);
        const formula *change =
            MINUS(leaf, formula_with_unknowns(pool, leaf, form->size, about, 0));
        linear =
            PLUS(linear, TIMES(formula_with_unknowns(pool, slope, form->size, about, 0), change));
    }
    free(leaves.items);
    const formula *t = formula_leaf(pool, F_COORDINATE, AXIS_T);
    const formula *blend = PLUS(TIMES(t, e->residual), TIMES(MINUS(NUMBER(1), t), linear));
    e->residual = formula_select(pool, formula_binary(pool, F_LESS, NUMBER(0), t), blend, linear);
    return e->residual || NO_MEMORY(form->state);
}

bool make_path(path_kind kind, const start_formulas *guess, interval_form *form)
{
    formula_pool *pool = &form->state->formulas;
    if (kind == PATH_STIFFENED) {
        for (size_t e = 0; e < form_field_count(form); e++)
            REQUIRE(stiffen(form, &form->equations[e]));
        return true;
    }
    const formula *about[MOST_COMPONENTS] = {0};
    for (size_t k = 0; k < form->size; k++) {
        about[k] = k < MAX_UNKNOWNS && guess->of[0][k]
                       ? guess->of[0][k]
                       : formula_with_unknowns(pool, form->meanings[k], k, about, 0);
        REQUIRE(about[k] || NO_MEMORY(form->state));
    }
    for (size_t i = 0; i < form->equation_count; i++)
        REQUIRE(blend_with_linear(form, about, &form->equations[i]));
    for (size_t i = 0; i < form->condition_count; i++)
        REQUIRE(blend_with_linear(form, about, &form->conditions[i]));
    return true;
}
