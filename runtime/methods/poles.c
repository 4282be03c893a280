#include "methods/poles.h"

#include <math.h>

#include "fields/extremum.h"
#include "formula/algebra.h"
#include "formula/walk.h"
#include "model/unknowns.h"

enum { MOST_DIVISORS = 32 };

/* An equation is probed at these two values of a divisor, as parts of its value at the start. */
#define NEAR_POLE 1e-9
#define NEARER_POLE 1e-12
#define POLE_GROWTH 10.0 /* between them; at a removable singularity there is none */
#define ORDINARY 0.618   /* for every other unknown, and as a part of the domain */
#define NOTABLE_CROSSING                                                                           \
    1e-3 /* of the divisor; less may be the error where it vanishes on a wall */

typedef struct {
    size_t count;
    const formula *items[MOST_DIVISORS];
} divisor_list;

typedef struct {
    divisor_list *found;
} divisor_search;

static void add_factors(divisor_list *found, const formula *f)
{
    if (!(f->uses & USES_VARYING))
        return;
    if (f->op == F_MULTIPLY || f->op == F_POWER) {
        add_factors(found, f->operands[0]);
        if (f->op == F_MULTIPLY)
            add_factors(found, f->operands[1]);
        return;
    }
    for (size_t i = 0; i < found->count; i++)
        if (found->items[i] == f)
            return;
    if (found->count < MOST_DIVISORS)
        found->items[found->count++] = f;
}

static const formula *note_divisor(formula_pool *pool, const formula *node,
                                   const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)pool;
    (void)images;
    const divisor_search *search = context;
    if (node->op == F_DIVIDE)
        add_factors(search->found, node->operands[1]);
    if (node->op == F_POWER && node->operands[1]->op == F_CONSTANT && node->operands[1]->number < 0)
        add_factors(search->found, node->operands[0]);
    return node;
}

/* NaN if an unknown is left in it, or the point is outside the domain of a field. */
static bool evaluate_at(fcs_state *state, const model *m, const formula *f, double part,
                        double *out)
{
    REQUIRE(f || NO_MEMORY(state));
    const shape *extent = &m->problem->domain->shape;
    double at[AXES] = {[AXIS_T] = m->start};
    for (size_t axis = 0; axis < m->dimension; axis++)
        at[axis] = extent->low[axis] + part * (extent->high[axis] - extent->low[axis]);
    if (f->uses & USES_UNKNOWN || formula_evaluate(f, at, out, &(stray_point){0}) != SOLVER_OK)
        *out = NAN;
    return true;
}

/* Its value nearest zero, or 0 if it does not keep one sign. */
static bool find_side(fcs_state *state, const model *m, const formula *at_start, double *side)
{
    const size_t samples = 16;
    for (size_t i = 0; i < samples; i++) {
        double number = NAN;
        REQUIRE(evaluate_at(state, m, at_start, ((double)i + ORDINARY) / (double)samples, &number));
        if (!isfinite(number) || (i > 0 && number * *side <= 0)) {
            *side = 0;
            return true;
        }
        if (i == 0 || fabs(number) < fabs(*side))
            *side = number;
    }
    return true;
}

static const formula *make_ordinary(formula_pool *pool, const formula *node,
                                    const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    if (node->op != F_UNKNOWN)
        return formula_rebuild(pool, node, images);
    return NUMBER(ORDINARY / sqrt((double)(1 + node->index + node->orders[0])));
}

/* Moves one of the divisor's unknowns toward its root, and watches the equation. */
static bool is_pole(fcs_state *state, const model *m, const formula *residual,
                    const formula *divisor, double side, bool *is)
{
    formula_pool *pool = &state->formulas;
    leaf_list leaves;
    REQUIRE(find_unknowns(1, &divisor, &leaves) || NO_MEMORY(state));
    const formula *leaf = leaves.items[0];
    free(leaves.items);
    const formula *slope = formula_derivative(pool, divisor, leaf);
    const formula *rest = formula_replace(pool, divisor, leaf, NUMBER(0));
    REQUIRE((slope && rest) || NO_MEMORY(state));
    const double parts[] = {NEAR_POLE, NEARER_POLE};
    double values[2] = {0};
    for (size_t i = 0; i < 2 && !(slope->uses & USES_UNKNOWN); i++) {
        const formula *near = OVER(MINUS(NUMBER(parts[i] * side), rest), slope);
        const formula *probe = formula_replace(pool, residual, leaf, near);
        REQUIRE(evaluate_at(state, m, formula_rewrite(pool, probe, make_ordinary, NULL), ORDINARY,
                            &values[i]));
    }
    *is = fabs(values[1]) > POLE_GROWTH * fabs(values[0]);
    return true;
}

static bool find_divisors(fcs_state *state, const formula *residual, divisor_list *out)
{
    out->count = 0;
    return formula_rewrite(&state->formulas, residual, note_divisor, &(divisor_search){out}) ||
           NO_MEMORY(state);
}

bool fence_poles(fcs_state *state, const model *m, const formula *const start[MAX_UNKNOWNS],
                 const formula **residual)
{
    formula_pool *pool = &state->formulas;
    const formula *plain = *residual;
    divisor_list divisors;
    REQUIRE(find_divisors(state, plain, &divisors));
    for (size_t i = 0; i < divisors.count; i++) {
        const formula *divisor = divisors.items[i];
        const formula *at_start = formula_with_unknowns(pool, divisor, MAX_UNKNOWNS, start, 0);
        double side = 0;
        bool is = false;
        REQUIRE(find_side(state, m, at_start, &side) &&
                (side == 0 || is_pole(state, m, plain, divisor, side, &is)));
        if (!is)
            continue;
        const formula *is_beyond =
            formula_binary(pool, F_LESS, TIMES(NUMBER(side), divisor), NUMBER(0));
        *residual = PLUS(*residual, formula_select(pool, is_beyond, NUMBER(NAN), NUMBER(0)));
        REQUIRE(*residual || NO_MEMORY(state));
    }
    return true;
}

static const formula *put_value(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    const double *number = context;
    return node->op == F_UNKNOWN ? NUMBER(*number) : formula_rebuild(pool, node, images);
}

static bool is_crossed(const request *r, const formula *divisor, range values, bool *is)
{
    formula_pool *pool = &r->state->formulas;
    *is = false;
    if (divisor->uses & (USES_DERIVATIVE | USES_TIME | USES_SPACE))
        return true;
    const formula *low = formula_rewrite(pool, divisor, put_value, &values.low);
    const formula *high = formula_rewrite(pool, divisor, put_value, &values.high);
    const formula *residual = formula_expanded(pool, scalar_equation(r->model)->line->residual);
    REQUIRE((low && high && residual) || NO_MEMORY(r->state));
    const double ratio = -low->number / high->number;
    return !(ratio > NOTABLE_CROSSING && ratio < 1 / NOTABLE_CROSSING) ||
           is_pole(r->state, r->model, residual, divisor, high->number, is);
}

static bool find_scalar_divisors(const request *r, divisor_list *out)
{
    const model *m = r->model;
    out->count = 0;
    return !model_is_scalar(m) || m->dimension == 0 || m->problem->constant_count > 0 ||
           find_divisors(r->state, scalar_equation(m)->line->residual, out);
}

bool check_no_pole_within(const request *r, range values)
{
    divisor_list divisors;
    REQUIRE(find_scalar_divisors(r, &divisors));
    for (size_t i = 0; i < divisors.count; i++) {
        bool is = false;
        REQUIRE(is_crossed(r, divisors.items[i], values, &is));
        if (!is)
            continue;
        blame_grid(r);
        return FAIL(r->state, model_equation_span(r->model),
                    "the answer passes through a pole of this equation, where a divisor is zero") ||
               NOTE(r->state,
                    "give a guess, or remove the pole, as c / (K + abs(c)) does for c / (K + c)");
    }
    return true;
}

bool check_no_pole_crossed(const request *r, const solution *s)
{
    divisor_list divisors;
    REQUIRE(find_scalar_divisors(r, &divisors));
    if (divisors.count == 0)
        return true;
    const formula *last = formula_field(&r->state->formulas, s, at_least_one(s->time_count) - 1);
    range values = {0, 0};
    return (last || NO_MEMORY(r->state)) &&
           field_extremum(r->state, last, -1, r->span, &values.low) &&
           field_extremum(r->state, last, 1, r->span, &values.high) &&
           check_no_pole_within(r, values);
}
