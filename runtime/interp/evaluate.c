/* Expressions. */
#include "interp/evaluate.h"

#include <math.h>
#include <string.h>

#include "interp/call.h"
#include "interp/differentiate.h"
#include "interp/operators.h"
#include "table/table.h"
#include "values/complex.h"
#include "values/solution.h"

static const value pending = {VALUE_PENDING};

static bool evaluate_truth(fcs_state *state, scope *s, const ast *node, value *out)
{
    REQUIRE(evaluate(state, s, node, out));
    return out->kind == VALUE_BOOLEAN || out->kind == VALUE_PENDING || is_test(*out) ||
           FAIL(state, node->span, "expected a test such as a < b, but this is %s",
                value_description(*out));
}

static bool combine_truths(fcs_state *state, formula_op op, value a, value b, source_span span,
                           value *out)
{
    if (a.kind == VALUE_BOOLEAN || b.kind == VALUE_PENDING) { /* a has left the decision to b */
        *out = b;
        return true;
    }
    return from_formula(state,
                        formula_binary(&state->formulas, op, a.formula, as_formula(state, b)), true,
                        span, out) &&
           value_pin(state, *out);
}

static bool decides(value truth, bool outcome_that_decides)
{
    return truth.kind == VALUE_PENDING ||
           (truth.kind == VALUE_BOOLEAN && truth.boolean == outcome_that_decides);
}

static bool evaluate_logic(fcs_state *state, scope *s, const ast *node, value *out)
{
    REQUIRE(evaluate_truth(state, s, node->a, out));
    if (decides(*out, node->op == OP_OR))
        return true;
    value right;
    REQUIRE(evaluate_truth(state, s, node->b, &right));
    return combine_truths(state, node->op == OP_OR ? F_OR : F_AND, *out, right, node->span, out);
}

static bool evaluate_not(fcs_state *state, scope *s, const ast *node, value *out)
{
    REQUIRE(evaluate_truth(state, s, node->a, out));
    return out->kind == VALUE_PENDING ||
           from_formula(state, formula_unary(&state->formulas, F_NOT, as_formula(state, *out)),
                        true, node->span, out);
}

static bool evaluate_comparison(fcs_state *state, scope *s, const ast *node, value *out)
{
    value left, right, holds;
    REQUIRE(evaluate(state, s, node->a, &left));
    *out = boolean_value(true);
    for (const ast *link = node->b; link && !decides(*out, false);
         link = link->next, left = right) {
        REQUIRE(evaluate(state, s, link->a, &right));
        REQUIRE(apply_operator(state, link->op, left, right, node->span, &holds) &&
                value_pin(state, holds));
        REQUIRE(combine_truths(state, F_AND, *out, holds, node->span, out));
    }
    return true;
}

static bool choose(fcs_state *state, const formula *test, value a, value b, source_span span,
                   value *out)
{
    REQUIRE(check_stack(state, span) && check_interrupt(state));
    if (a.kind == VALUE_PENDING || b.kind == VALUE_PENDING) {
        *out = pending;
        return true;
    }
    if (a.kind == VALUE_LIST && b.kind == VALUE_LIST) {
        size_t count = 0;
        list *items = NULL;
        REQUIRE(common_length(state, a.list, b.list, span, &count) &&
                list_new(state, count, &items));
        for (size_t i = 0; i < count; i++)
            REQUIRE(
                choose(state, test, a.list->items[i], b.list->items[i], span, &items->items[i]));
        *out = list_value(items);
        return true;
    }
    if (!is_scalar(a) || !is_scalar(b))
        return FAIL(state, span,
                    "the branches of a piecewise formula are numbers or formulas, but one is %s",
                    value_description(is_scalar(a) ? b : a));
    if (a.kind == VALUE_COMPLEX || b.kind == VALUE_COMPLEX) {
        value parts[COMPLEX_PARTS];
        for (size_t k = 0; k < COMPLEX_PARTS; k++)
            REQUIRE(choose(state, test, scalar_part(a, k), scalar_part(b, k), span, &parts[k]));
        return complex_new(state, parts[REAL_PART], parts[IMAGINARY_PART], out);
    }
    return from_formula(
        state, formula_select(&state->formulas, test, as_formula(state, a), as_formula(state, b)),
        false, span, out);
}

static bool evaluate_choice(fcs_state *state, scope *s, const ast *node, value *out)
{
    value test, a, b;
    REQUIRE(evaluate_truth(state, s, node->a, &test));
    *out = pending;
    if (test.kind != VALUE_FORMULA)
        return test.kind == VALUE_PENDING ||
               evaluate(state, s, test.boolean ? node->b : node->c, out);
    state->lenient++;
    const bool evaluated = evaluate(state, s, node->b, &a) && evaluate(state, s, node->c, &b);
    state->lenient--;
    return evaluated && choose(state, test.formula, a, b, node->span, out);
}

static bool evaluate_list(fcs_state *state, scope *s, const ast *node, value *out)
{
    list *items = NULL;
    REQUIRE(list_new(state, ast_count(node->a), &items) && value_pin(state, list_value(items)));
    *out = list_value(items);
    size_t i = 0;
    for (const ast *item = node->a; item; item = item->next, i++) {
        value v;
        REQUIRE(evaluate(state, s, item, &v));
        items->items[i] = v;
        if (v.kind == VALUE_PENDING)
            *out = pending;
    }
    return true;
}

static bool make_range(fcs_state *state, const ast *node, value a, value b, value *out)
{
    if (a.kind != VALUE_NUMBER || b.kind != VALUE_NUMBER)
        return FAIL(state, (a.kind == VALUE_NUMBER ? node->b : node->a)->span,
                    "the ends of a range are numbers, but this is %s",
                    value_description(a.kind == VALUE_NUMBER ? b : a));
    *out = (value){VALUE_RANGE, .range = {a.number, b.number}};
    return true;
}

static bool take_item(fcs_state *state, const ast *node, value sequence, value index, value *out)
{
    size_t count = 0;
    REQUIRE(sequence_length(state, sequence, node->a->span, &count));
    if (index.kind != VALUE_NUMBER || index.number != floor(index.number))
        return FAIL(state, node->b->span, "an index is a whole number");
    if (index.number < 0 || index.number >= (double)count)
        return FAIL(state, node->b->span,
                    "index %g is out of range: there are %zu items, counted from 0", index.number,
                    count);
    *out = sequence_item(sequence, (size_t)index.number);
    return true;
}

/* The nodes that evaluate all their operands first. */
static bool evaluate_strict(fcs_state *state, scope *s, const ast *node, value *out)
{
    value a, b = {VALUE_NOTHING};
    REQUIRE(evaluate(state, s, node->a, &a) && (!node->b || evaluate(state, s, node->b, &b)));
    *out = pending;
    if (a.kind == VALUE_PENDING || b.kind == VALUE_PENDING)
        return true;
    switch (node->kind) {
    case AST_RANGE:
        return make_range(state, node, a, b, out);
    case AST_INDEX:
        return a.kind == VALUE_TABLE ? table_item(state, a.table, b, node->b->span, out)
                                     : take_item(state, node, a, b, out);
    case AST_MEMBER:
        return a.kind == VALUE_TABLE ? table_named(state, a.table, node->text, node->span, out)
                                     : field_member(state, a, node->text, node->span, out);
    case AST_NEGATE:
        return apply_op(state, F_NEGATE, a, b, node->span, out);
    default:
        return apply_operator(state, node->op, a, b, node->span, out);
    }
}

/* A run of primes is one derivative, so that the limit on its order holds. */
static bool evaluate_primes(fcs_state *state, scope *s, const ast *node, value *out)
{
    const ast *operand = node;
    size_t order = 0;
    for (; operand->kind == AST_PRIME; operand = operand->a)
        order++;
    if (order > MAX_DERIVATIVE_ORDER)
        return FAIL(state, node->span, "this derivative is of order %zu; the limit is %d", order,
                    MAX_DERIVATIVE_ORDER);
    return evaluate(state, s, operand, out) &&
           (out->kind == VALUE_PENDING || differentiate(state, *out, 0, order, node->span, out));
}

static bool evaluate_node(fcs_state *state, scope *s, const ast *node, value *out)
{
    switch (node->kind) {
    case AST_NUMBER:
        *out = number_value(node->number);
        return true;
    case AST_IMAGINARY:
        return complex_new(state, number_value(0), number_value(node->number), out);
    case AST_BOOLEAN:
        *out = boolean_value(node->number != 0);
        return true;
    case AST_STRING:
        return string_new(state, node->text, strlen(node->text), out);
    case AST_NAME: {
        const value *found = scope_find(s, node->text);
        *out = found ? *found : pending;
        return found || fail_unknown_name(state, s, node);
    }
    case AST_LIST:
        return evaluate_list(state, s, node, out);
    case AST_PRIME:
        return evaluate_primes(state, s, node, out);
    case AST_NOT:
        return evaluate_not(state, s, node, out);
    case AST_LOGIC:
        return evaluate_logic(state, s, node, out);
    case AST_COMPARISON:
        return evaluate_comparison(state, s, node, out);
    case AST_CHOICE:
        return evaluate_choice(state, s, node, out);
    case AST_CALL:
        return evaluate_call(state, s, node, out) &&
               (out->kind != VALUE_NOTHING ||
                FAIL(state, node->span, "this call returns no value"));
    default:
        return evaluate_strict(state, s, node, out);
    }
}

bool evaluate(fcs_state *state, scope *s, const ast *expression, value *out)
{
    *out = (value){VALUE_NOTHING};
    return check_stack(state, expression->span) && evaluate_node(state, s, expression, out) &&
           value_pin(state, *out);
}
