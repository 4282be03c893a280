#include "model/interval/posed.h"

#include <math.h>

#include "formula/algebra.h"
#include "model/interval/ends.h"
#include "model/unknowns.h"
#include "space/interval/symbol.h"

#define NEAR_END 1e-6 /* of the length, as a coefficient may be singular at the end itself */

enum { MOST_FROZEN_TERMS = MAX_UNKNOWNS * MAX_TERMS };

typedef struct {
    const interval_form *form;
    size_t count;
    const formula *coefficients[MOST_FROZEN_TERMS];
    constant_term terms[MOST_FROZEN_TERMS];
    bool is_known; /* no coefficient needs an unknown that has no initial state */
    bool varies, changes, is_nonlinear;
    frozen_system system;
} freezer;

static bool freezer_init(const interval_form *form, freezer *f)
{
    formula_pool *pool = &form->state->formulas;
    const model *m = form->model;
    const formula *starts[MAX_UNKNOWNS] = {0};
    for (size_t k = 0; k < MAX_UNKNOWNS; k++) {
        starts[k] = m->initial[k][0].state;
        if (m->time_order[k] == 2)
            starts[k] = PLUS(
                starts[k], TIMES(MINUS(formula_leaf(pool, F_COORDINATE, AXIS_T), NUMBER(m->start)),
                                 m->initial[k][1].state));
    }
    *f = (freezer){.form = form, .is_known = true};
    for (size_t e = 0; e < form_field_count(form); e++) {
        linear_form read;
        REQUIRE(form_read(form->state, form->equations[e].residual, m->equations[e]->line, &read));
        f->is_nonlinear |= read.nonlinear;
        for (const term *t = read.terms; t < read.terms + read.count; t++) {
            if (is_unknown_constant(t->of))
                continue;
            const formula *frozen =
                formula_with_unknowns(pool, t->coefficient, MAX_UNKNOWNS, starts, 0);
            REQUIRE(frozen || NO_MEMORY(form->state));
            f->is_known &= !(frozen->uses & USES_UNKNOWN);
            f->varies |= frozen->op != F_CONSTANT;
            f->changes |= (frozen->uses & USES_TIME) != 0;
            f->coefficients[f->count] = frozen;
            f->terms[f->count++] = (constant_term){
                .row = e, .of = {t->of->index, t->of->orders[0], t->of->orders[AXIS_T]}};
        }
    }
    f->system = (frozen_system){.size = form_field_count(form),
                                .count = f->count,
                                .terms = f->terms,
                                .length = form->high - form->low,
                                .duration = form->duration};
    return true;
}

static bool freeze(freezer *f, double x, double time, bool *is_finite)
{
    const double at[AXES] = {x, [AXIS_T] = time};
    *is_finite = true;
    for (size_t i = 0; i < f->count; i++) {
        REQUIRE(check_solver(
            f->form->state,
            formula_evaluate(f->coefficients[i], at, &f->terms[i].coefficient, &(stray_point){0}),
            f->form->model->problem->span));
        *is_finite &= isfinite(f->terms[i].coefficient);
    }
    return true;
}

static bool fail_for_sign(const freezer *f, double x, double time)
{
    const interval_form *form = f->form;
    message where = {.length = 0};
    if (f->varies)
        message_add(&where, " near x = %.4g", x);
    if (time > form->model->start)
        message_add(&where, " by t = %.4g", time);
    return FAIL(form->state, form->equations[0].span,
                "this problem is ill-posed%s: the shorter a wave is, the faster it grows",
                where.text) ||
           NOTE(form->state, "check the sign of the highest derivative: dt(u) = u'' and "
                             "dt(u) = -dx(u, 4) are well posed, and their opposites are not");
}

static bool check_sign_with(freezer *f)
{
    static const double places[] = {0.47, 0.03, 0.26, 0.71, 0.96};
    const interval_form *form = f->form;
    const size_t count = f->varies ? sizeof places / sizeof *places : 1;
    const size_t times = f->changes && !f->is_nonlinear ? 3 : 1;
    for (size_t i = 0; i < count * times && f->is_known; i++) {
        const size_t moment = i / count;
        const double x = form->low + places[i % count] * (form->high - form->low);
        const double time = form->model->start + places[0] * (double)moment * form->duration;
        bool is_finite = false, is_ill_posed = false;
        REQUIRE(freeze(f, x, time, &is_finite));
        REQUIRE(!is_finite ||
                check_solver(form->state, symbol_is_ill_posed(&f->system, &is_ill_posed),
                             form->equations[0].span));
        if (is_ill_posed)
            return fail_for_sign(f, x, time);
    }
    return true;
}

static bool fail_for_end(const interval_form *form, size_t side, const size_t needed[2])
{
    static const char *const names[] = {"left", "right"};
    const size_t given = conditions_at_end(form, side);
    if (needed[0] + needed[1] > form->condition_count)
        return FAIL(form->state, form->equations[0].span,
                    "this flows in at both ends, which no method covers") ||
               NOTE(form->state, "add a little diffusion, and give a condition at each end");
    const placed_equation *wrong = &form->conditions[side ? 0 : form->condition_count - 1];
    if (form->condition_count == 1)
        return FAIL(form->state, wrong->span,
                    "this condition is at the outflow end; give it at the inflow, on the %s",
                    names[side]);
    return FAIL(form->state, wrong->span,
                "this condition is at the wrong end: the problem takes %zu on the %s, and has %zu",
                needed[side], names[side], given) ||
           NOTE(form->state,
                "each wave that flows in, and each layer, needs a condition where it starts");
}

static bool check_ends_with(freezer *f)
{
    const interval_form *form = f->form;
    size_t needed[2] = {0};
    for (size_t side = 0; side < 2 && f->is_known; side++) {
        const double gap = NEAR_END * (form->high - form->low);
        size_t counts[2] = {0};
        bool is_finite = false;
        REQUIRE(
            freeze(f, side ? form->high - gap : form->low + gap, form->model->start, &is_finite));
        REQUIRE(!is_finite || check_solver(form->state, symbol_count_conditions(&f->system, counts),
                                           form->equations[0].span));
        needed[side] = counts[side];
    }
    for (size_t side = 0; side < 2; side++)
        if (conditions_at_end(form, side) < needed[side])
            return fail_for_end(form, side, needed);
    return true;
}

static bool check_with_freezer(const interval_form *form, bool (*check)(freezer *f))
{
    freezer *f = malloc(sizeof *f);
    const bool passed = (f || NO_MEMORY(form->state)) && freezer_init(form, f) && check(f);
    free(f);
    return passed;
}

bool check_sign(const interval_form *form)
{
    return !form->model->evolves || check_with_freezer(form, check_sign_with);
}

bool check_ends(const interval_form *form)
{
    if (!form->model->evolves || form->is_periodic || has_inner_conditions(form) ||
        form->model->problem->constant_count > 0)
        return true;
    return check_with_freezer(form, check_ends_with);
}
