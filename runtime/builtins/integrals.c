#include <math.h>

#include "builtins/builtin.h"
#include "formula/algebra.h"
#include "model/fields.h"

enum { INTEGRAL, MEAN, NORM };

static bool integrate(const invocation *call, value *out)
{
    fcs_state *state = call->state;
    formula_pool *pool = &state->formulas;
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
    f = call->self->variant == NORM ? SQUARE(f->op == F_ABS ? f->operands[0] : f) : f;
    REQUIRE((f || NO_MEMORY(state)) && field_integral(state, f, box, call->span, &sum));
    for (size_t k = 0; k < box->dimension; k++)
        volume *= box->high[k] - box->low[k];
    *out = number_value(call->self->variant == NORM   ? sqrt(sum)
                        : call->self->variant == MEAN ? sum / volume
                                                      : sum);
    return true;
}

const builtin integral_builtins[] = {
    {"integral",
     {"field"},
     1,
     integrate,
     "The integral of a field over its interval, rectangle or box.",
     INTEGRAL},
    {"mean",
     {"field"},
     1,
     integrate,
     "The integral of a field divided by the size of its domain.",
     MEAN},
    {"norm", {"field"}, 1, integrate, "The square root of the integral of a field's square.", NORM},
    {NULL}};
