#include "interp/operators.h"

#include <math.h>
#include <string.h>

#include "formula/pair.h"
#include "values/complex.h"
#include "values/domain.h"

static bool fail_undefined(fcs_state *state, formula_op op, value a, value b, source_span span)
{
    if ((op == F_DIVIDE || op == F_REMAINDER) && b.number == 0)
        return FAIL(state, span, "division by zero: the result is not finite");
    if (b.kind == VALUE_NOTHING)
        return FAIL(state, span, "%s(%g) is not a number", op_name(op), a.number);
    if (op > F_NEGATE)
        return FAIL(state, span, "%s(%g, %g) is not a number", op_name(op), a.number, b.number);
    return FAIL(state, span, "(%g) %s (%g) is not a number", a.number, op_name(op), b.number);
}

bool common_length(fcs_state *state, const list *a, const list *b, source_span span, size_t *count)
{
    *count = smaller(a->count, b->count);
    return a->count == b->count || (a->count > b->count ? a : b)->elastic ||
           FAIL(state, span, "these lists have different lengths, %zu and %zu", a->count, b->count);
}

static bool apply_to_items(fcs_state *state, formula_op op, value a, value b, source_span span,
                           value *out)
{
    const bool in_a = a.kind == VALUE_LIST, in_b = b.kind == VALUE_LIST;
    size_t count = (in_a ? a : b).list->count;
    list *result = NULL;
    REQUIRE(check_stack(state, span) && check_interrupt(state));
    if (in_a && in_b)
        REQUIRE(common_length(state, a.list, b.list, span, &count));
    REQUIRE(list_new(state, count, &result));
    result->elastic = (!in_a || a.list->elastic) && (!in_b || b.list->elastic);
    for (size_t i = 0; i < count; i++)
        REQUIRE(apply_op(state, op, in_a ? a.list->items[i] : a, in_b ? b.list->items[i] : b, span,
                         &result->items[i]));
    *out = list_value(result);
    return true;
}

static bool fail_operand(fcs_state *state, formula_op op, value wrong, source_span span)
{
    report_error(state, span, "'%s' works on numbers and formulas, but was given %s", op_name(op),
                 value_description(wrong));
    if (is_test(wrong) || wrong.kind == VALUE_BOOLEAN)
        return NOTE(state, "a test becomes a number with: if test then 1 else 0");
    if (wrong.kind == VALUE_STRING)
        return NOTE(state, "strings are joined with format(\"%%s%%s\", a, b)");
    return (wrong.kind == VALUE_FUNCTION || wrong.kind == VALUE_BUILTIN) &&
           NOTE(state, "call the function to get its value, as in f(x)");
}

static formula_pair as_pair(fcs_state *state, value v)
{
    return (formula_pair){as_formula(state, scalar_part(v, REAL_PART)),
                          as_formula(state, scalar_part(v, IMAGINARY_PART))};
}

static bool is_undefined(const formula *f)
{
    return f && f->op == F_CONSTANT && isnan(f->number);
}

bool fail_unordered(fcs_state *state, source_span span)
{
    return FAIL(state, span, "complex values cannot be ordered") ||
           NOTE(state, "compare real(...), imag(...) or abs(...) of them");
}

static bool is_zero(value v)
{
    return is_scalar_number(v) && scalar_part(v, REAL_PART).number == 0 &&
           scalar_part(v, IMAGINARY_PART).number == 0;
}

static bool apply_to_complex(fcs_state *state, formula_op op, value a, value b, source_span span,
                             value *out)
{
    const bool unary = b.kind == VALUE_NOTHING;
    if (!is_scalar(a) || !(unary || is_scalar(b)))
        return fail_operand(state, op, is_scalar(a) ? b : a, span);
    if (op == F_ABS)
        return apply_op(state, F_HYPOT, scalar_part(a, REAL_PART), scalar_part(a, IMAGINARY_PART),
                        span, out);
    if (op == F_MIN || op == F_MAX)
        return fail_unordered(state, span);
    if (op == F_DIVIDE && is_zero(b) && !state->lenient)
        return FAIL(state, span, "division by zero: the result is not finite");
    if (!op_extends_to_pairs(op))
        return FAIL(state, span, "'%s' takes only real values, but was given %s", op_name(op),
                    value_description(a.kind == VALUE_COMPLEX ? a : b)) ||
               NOTE(state, "take real(...), imag(...) or abs(...) of it first");
    const formula_pair result =
        pair_apply(&state->formulas, op, as_pair(state, a), as_pair(state, unary ? a : b));
    if ((is_undefined(result.real) || is_undefined(result.imaginary)) && !state->lenient)
        return FAIL(state, span, "this complex '%s' is not a number", op_name(op));
    value real, imaginary;
    REQUIRE(from_formula(state, result.real, false, span, &real) &&
            from_formula(state, result.imaginary, false, span, &imaginary) &&
            complex_new(state, real, imaginary, out));
    out->momentary = is_scalar_number(*out) && (a.momentary || b.momentary);
    return true;
}

bool apply_op(fcs_state *state, formula_op op, value a, value b, source_span span, value *out)
{
    const bool unary = b.kind == VALUE_NOTHING;
    if (a.kind == VALUE_NUMBER && (unary || b.kind == VALUE_NUMBER)) {
        const double result = op_compute(op, a.number, unary ? 0 : b.number, 0);
        *out = op_is_test(op) ? boolean_value(result == 1) : number_value(result);
        out->momentary = a.momentary || b.momentary;
        const bool undefined = isnan(result) || (op == F_DIVIDE && b.number == 0);
        return !undefined || state->lenient || fail_undefined(state, op, a, b, span);
    }
    if (a.kind == VALUE_PENDING || b.kind == VALUE_PENDING) {
        *out = (value){VALUE_PENDING};
        return true;
    }
    if ((a.kind == VALUE_LIST || b.kind == VALUE_LIST) && !op_is_test(op))
        return apply_to_items(state, op, a, b, span, out);
    if (a.kind == VALUE_COMPLEX || b.kind == VALUE_COMPLEX)
        return apply_to_complex(state, op, a, b, span, out);
    if (!is_quantity(a) || !(unary || is_quantity(b)))
        return fail_operand(state, op, is_quantity(a) ? b : a, span);
    formula_pool *pool = &state->formulas;
    const formula *result =
        unary ? formula_unary(pool, op, a.formula)
              : formula_binary(pool, op, as_formula(state, a), as_formula(state, b));
    return from_formula(state, result, op_is_test(op), span, out);
}

static bool are_equal(fcs_state *state, value a, value b, source_span span, bool *equal)
{
    REQUIRE(check_stack(state, span) && check_interrupt(state));
    if (is_scalar_number(a) && is_scalar_number(b)) {
        *equal = scalar_part(a, REAL_PART).number == scalar_part(b, REAL_PART).number &&
                 scalar_part(a, IMAGINARY_PART).number == scalar_part(b, IMAGINARY_PART).number;
        return true;
    }
    if (a.kind != b.kind || a.kind == VALUE_FORMULA || a.kind == VALUE_COMPLEX)
        return FAIL(state, span, "cannot compare %s with %s", value_description(a),
                    value_description(b));
    switch (a.kind) {
    case VALUE_BOOLEAN:
        *equal = a.boolean == b.boolean;
        return true;
    case VALUE_RANGE:
        *equal = a.range.low == b.range.low && a.range.high == b.range.high;
        return true;
    case VALUE_STRING:
        *equal = strcmp(a.string->text, b.string->text) == 0;
        return true;
    case VALUE_LIST:
        *equal = a.list->count == b.list->count;
        for (size_t i = 0; *equal && i < a.list->count; i++)
            REQUIRE(are_equal(state, a.list->items[i], b.list->items[i], span, equal));
        return true;
    default:
        *equal = a.object == b.object;
        return true;
    }
}

static bool test_equality(fcs_state *state, bool wanted, value a, value b, source_span span,
                          value *out)
{
    if (is_quantity(a) && is_quantity(b)) {
        REQUIRE(apply_op(state, F_EQUAL, a, b, span, out));
        return wanted ||
               from_formula(state, formula_unary(&state->formulas, F_NOT, as_formula(state, *out)),
                            true, span, out);
    }
    bool equal = false;
    REQUIRE(are_equal(state, a, b, span, &equal));
    *out = boolean_value(equal == wanted);
    return true;
}

bool apply_operator(fcs_state *state, ast_operator op, value a, value b, source_span span,
                    value *out)
{
    static const formula_op ops[] = {[OP_ADD] = F_ADD,
                                     [OP_SUBTRACT] = F_SUBTRACT,
                                     [OP_MULTIPLY] = F_MULTIPLY,
                                     [OP_DIVIDE] = F_DIVIDE,
                                     [OP_REMAINDER] = F_REMAINDER,
                                     [OP_POWER] = F_POWER,
                                     [OP_LESS] = F_LESS,
                                     [OP_LESS_EQUAL] = F_LESS_EQUAL,
                                     [OP_GREATER] = F_LESS,
                                     [OP_GREATER_EQUAL] = F_LESS_EQUAL};
    static const shape_kind combinations[] = {[OP_ADD] = SHAPE_UNION,
                                              [OP_SUBTRACT] = SHAPE_DIFFERENCE,
                                              [OP_MULTIPLY] = SHAPE_INTERSECTION};

    if (a.kind == VALUE_PENDING || b.kind == VALUE_PENDING) {
        *out = (value){VALUE_PENDING};
        return true;
    }
    if (op == OP_EQUAL || op == OP_NOT_EQUAL)
        return test_equality(state, op == OP_EQUAL, a, b, span, out);
    if (a.kind == VALUE_DOMAIN && b.kind == VALUE_DOMAIN && op <= OP_MULTIPLY)
        return domain_combine(state, combinations[op], a.domain, b.domain, span, out);
    if ((a.kind == VALUE_DOMAIN || b.kind == VALUE_DOMAIN) && op <= OP_MULTIPLY)
        return FAIL(state, span, "'%s' combines a domain with another domain, not with %s",
                    ast_operator_spelling(op), value_description(a.kind == VALUE_DOMAIN ? b : a));
    if (op >= OP_LESS && (a.kind == VALUE_COMPLEX || b.kind == VALUE_COMPLEX))
        return fail_unordered(state, span);
    if (op >= OP_LESS && !(is_quantity(a) && is_quantity(b)))
        return FAIL(state, span, "'%s' compares numbers and formulas, but was given %s",
                    ast_operator_spelling(op), value_description(is_quantity(a) ? b : a));
    const bool swapped = op == OP_GREATER || op == OP_GREATER_EQUAL;
    return apply_op(state, ops[op], swapped ? b : a, swapped ? a : b, span, out);
}
