#include <math.h>

#include "builtins/builtin.h"
#include "formula/algebra.h"
#include "model/fields.h"

enum { INTEGRAL, MEAN, NORM };

/* Halves the cells until the result settles, measured against the terms that may cancel in it. */
static bool refine(const invocation *call, const formula *f, const shape *box, double *result)
{
    enum { FEWEST_POINTS = 4000, MOST_POINTS = 2000000 };
    formula_pool *pool = &call->state->formulas;
    const double power = call->self->variant == NORM ? 2 : 1;
    const formula *inner = f->op == F_ABS ? f->operands[0] : f;
    const formula *term =
        inner->op == F_SUBTRACT || inner->op == F_ADD ? inner->operands[0] : inner;
    const formula *integrand = power == 2 ? SQUARE(inner) : f;
    REQUIRE(integrand || NO_MEMORY(call->state));
    quadrature rule, size;
    REQUIRE(
        field_integral(call->state, PLUS(SQUARE(term), SQUARE(inner)), box, 1, call->span, &size));
    double scale = size.sum, change = INFINITY;
    for (size_t k = 0; power == 1 && k < box->dimension; k++)
        scale *= box->high[k] - box->low[k];
    for (size_t parts = 1;; parts *= 2) {
        REQUIRE(field_integral(call->state, integrand, box, parts, call->span, &rule));
        const double next = power == 2 ? sqrt(rule.sum) : rule.sum;
        change = parts == 1        ? INFINITY
                 : next == *result ? 0
                                   : fabs(next - *result) / fmax(sqrt(scale), fabs(next));
        *result = next;
        if ((change <= 1e-9 && rule.points >= FEWEST_POINTS) ||
            (parts > 1 && ldexp(rule.points, (int)box->dimension) > MOST_POINTS))
            break;
    }
    if (change > 1e-6)
        report_warning(call->state, call->span,
                       "this integral has not settled: it changed by %.0e of its size on the last "
                       "refinement, so its integrand may be singular or rough",
                       change);
    return true;
}

static bool integrate(const invocation *call, value *out)
{
    fcs_state *state = call->state;
    const value v = call->arguments[0].value;
    if (v.kind != VALUE_FORMULA || is_test(v) || !(v.formula->uses & USES_FIELD))
        return WRONG_ARGUMENT(call, 0, "a field");
    field_survey fields;
    const formula *f = NULL;
    REQUIRE(survey_fields(state, v.formula, &fields) &&
            bind_field_time(state, v.formula, call->span, &f));
    const shape *box = fields.widest->solution->shape;
    if (box->kind != SHAPE_BOX)
        return FAIL(state, call->span, "%s works only on intervals, rectangles and boxes",
                    call->self->name);
    if ((f->uses & USES_VARIABLE) >> box->dimension)
        return FAIL(state, call->span,
                    "this depends on more than the coordinates of its %zuD field", box->dimension);
    for (size_t k = 0; k < box->dimension; k++)
        if (!(v.formula->uses >> k & 1))
            return FAIL(state, call->span, "%s takes a whole field, not a slice of one",
                        call->self->name);

    double sum = 0, volume = 1;
    REQUIRE(refine(call, f, box, &sum));
    for (size_t k = 0; k < box->dimension; k++)
        volume *= box->high[k] - box->low[k];
    *out = number_value(call->self->variant == MEAN ? sum / volume : sum);
    return true;
}

const builtin integral_builtins[] = {{"integral", {"field"}, 1, integrate, INTEGRAL},
                                     {"mean", {"field"}, 1, integrate, MEAN},
                                     {"norm", {"field"}, 1, integrate, NORM},
                                     {NULL}};
