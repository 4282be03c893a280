/* Functions that work alike on numbers, formulas, fields, and lists of them. */
#include <math.h>

#include "builtins/library.h"
#include "fields/extremum.h"
#include "fields/settled.h"
#include "interp/operators.h"
#include "values/solution.h"

static bool elementary(const invocation *call, value *out)
{
    const value second = call->count > 1 ? call->arguments[1].value : (value){VALUE_NOTHING};
    return apply_op(call->state, (formula_op)call->self->variant, call->arguments[0].value, second,
                    call->span, out);
}

static bool bessel(const invocation *call, value *out)
{
    const value order = call->arguments[0].value;
    if (order.kind != VALUE_NUMBER || order.number != floor(order.number) ||
        fabs(order.number) > 1e5)
        return WRONG_ARGUMENT(call, 0, "a whole number, of size at most 100000");
    return elementary(call, out);
}

typedef struct {
    const invocation *call;
    double sign;
} peak_search;

static bool search_peak(void *context, const formula *f, double *out)
{
    const peak_search *search = context;
    return field_extremum(search->call->state, f, search->sign, search->call->span, out);
}

static bool extremum_of_field(const invocation *call, const formula *f, double sign, double *out)
{
    peak_search search = {.call = call, .sign = sign};
    REQUIRE(search_peak(&search, f, out));
    derived_number found = {.name = call->self->name,
                            .span = call->span,
                            .number = *out,
                            .is_extremum = true,
                            .compute = search_peak,
                            .context = &search};
    return check_settled(call->state, f, &found);
}

static bool extremum(const invocation *call, value *out)
{
    const formula_op op = (formula_op)call->self->variant;
    const value first = *out = call->arguments[0].value;
    for (size_t i = 1; i < call->count; i++)
        REQUIRE(apply_op(call->state, op, *out, call->arguments[i].value, call->span, out));
    if (call->count > 1 || first.kind == VALUE_NUMBER)
        return true;
    if (first.kind == VALUE_FORMULA && is_quantity(first) && first.formula->uses & USES_FIELD) {
        *out = number_value(0);
        return extremum_of_field(call, first.formula, op == F_MAX ? 1 : -1, &out->number);
    }
    if (first.kind == VALUE_COMPLEX)
        return fail_unordered(call->state, call->arguments[0].span);
    if (first.kind == VALUE_RANGE) {
        *out = number_value(op == F_MAX ? first.range.high : first.range.low);
        return true;
    }
    if (first.kind != VALUE_LIST || first.list->count == 0)
        return WRONG_ARGUMENT(call, 0,
                              "a field, a range or a list with items, when it stands alone");
    *out = first.list->items[0];
    for (size_t i = 0; i < first.list->count; i++)
        REQUIRE(apply_op(call->state, op, *out, first.list->items[i], call->span, out));
    return true;
}

const builtin math_builtins[] = {
    {"sin", {"a"}, 1, elementary, F_SIN},          {"cos", {"a"}, 1, elementary, F_COS},
    {"tan", {"a"}, 1, elementary, F_TAN},          {"asin", {"a"}, 1, elementary, F_ASIN},
    {"acos", {"a"}, 1, elementary, F_ACOS},        {"atan", {"a"}, 1, elementary, F_ATAN},
    {"atan2", {"y", "x"}, 2, elementary, F_ATAN2}, {"sinh", {"a"}, 1, elementary, F_SINH},
    {"cosh", {"a"}, 1, elementary, F_COSH},        {"tanh", {"a"}, 1, elementary, F_TANH},
    {"exp", {"a"}, 1, elementary, F_EXP},          {"log", {"a"}, 1, elementary, F_LOG},
    {"log10", {"a"}, 1, elementary, F_LOG10},      {"sqrt", {"a"}, 1, elementary, F_SQRT},
    {"abs", {"a"}, 1, elementary, F_ABS},          {"sign", {"a"}, 1, elementary, F_SIGN},
    {"floor", {"a"}, 1, elementary, F_FLOOR},      {"ceil", {"a"}, 1, elementary, F_CEIL},
    {"hypot", {"a", "b"}, 2, elementary, F_HYPOT}, {"erf", {"a"}, 1, elementary, F_ERF},
    {"erfc", {"a"}, 1, elementary, F_ERFC},        {"besselj", {"n", "a"}, 2, bessel, F_BESSELJ},
    {"bessely", {"n", "a"}, 2, bessel, F_BESSELY}, {"min", {"a"}, 1, extremum, F_MIN, true},
    {"max", {"a"}, 1, extremum, F_MAX, true},      {NULL}};
