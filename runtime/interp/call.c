/* Calls: of functions, of built-ins, and of formulas, which substitutes. */
#include "interp/call.h"

#include <string.h>

#include "interp/builtin.h"
#include "interp/evaluate.h"
#include "interp/execute.h"
#include "interp/missing_star.h"
#include "values/complex.h"
#include "values/solution.h"

enum { MAX_CALL_DEPTH = 10000, FEW_ARGUMENTS = 4 };

typedef struct {
    const char *callee;
    size_t count;
    const char *const *names;
} signature;

/* Sets slots[i] to the argument for parameter i. The slots start as nothing. */
static bool match_arguments(fcs_state *state, signature to, size_t count, const argument *given,
                            argument *slots)
{
    for (size_t i = 0; i < count; i++) {
        size_t slot = given[i].name ? 0 : i;
        name_guess guess = {given[i].name};
        for (; given[i].name && slot < to.count && strcmp(to.names[slot], given[i].name) != 0;
             slot++)
            name_guess_offer(&guess, to.names[slot]);
        if (slot >= to.count && given[i].name) {
            report_error(state, given[i].span, "%s has no argument named '%s'", to.callee,
                         given[i].name);
            return guess.best && NOTE(state, "did you mean '%s'?", guess.best);
        }
        if (slot >= to.count)
            return FAIL(state, given[i].span, "too many arguments: %s takes %zu", to.callee,
                        to.count);
        if (slots[slot].value.kind != VALUE_NOTHING)
            return FAIL(state, given[i].span, "the argument '%s' is given twice", to.names[slot]);
        slots[slot] = given[i];
    }
    return true;
}

static bool call_builtin(fcs_state *state, const builtin *self, size_t count, const argument *given,
                         source_span span, value *out)
{
    argument slots[MAX_PARAMETERS] = {{0}};
    invocation call = {state, self, span, builtin_parameter_count(self), slots};
    if (self->variadic) {
        for (size_t i = 0; i < count; i++)
            if (given[i].name)
                return FAIL(state, given[i].span, "%s takes no named arguments", self->name);
        call.count = count;
        call.arguments = given;
    } else {
        REQUIRE(match_arguments(state, (signature){self->name, call.count, self->parameters}, count,
                                given, slots));
    }
    for (size_t i = 0; i < self->required; i++)
        if (!is_given(&call, i))
            return FAIL(state, span, "%s needs its argument '%s'", self->name, self->parameters[i]);
    *out = (value){VALUE_PENDING};
    for (size_t i = 0; i < count; i++)
        if (given[i].value.kind == VALUE_PENDING)
            return true;
    *out = (value){VALUE_NOTHING};
    return self->run(&call, out);
}

/* A default is evaluated at each call, and sees the parameters before it. */
static bool bind_parameters(fcs_state *state, const ast *definition, scope *locals,
                            const argument *slots, source_span span)
{
    for (const ast *parameter = definition->b; parameter; parameter = parameter->next, slots++) {
        value v = slots->value;
        if (v.kind == VALUE_NOTHING && !parameter->a)
            return FAIL(state, span, "%s needs its argument '%s'", definition->a->text,
                        parameter->text);
        REQUIRE(v.kind != VALUE_NOTHING || evaluate(state, locals, parameter->a, &v));
        REQUIRE(scope_bind(state, locals, parameter->text, v));
    }
    return true;
}

static bool pass_arguments(fcs_state *state, const ast *definition, scope *locals, size_t count,
                           const argument *given, source_span span)
{
    const char **names = calloc(at_least_one(ast_count(definition->b)), sizeof(const char *));
    signature to = {definition->a->text, 0, names};
    for (const ast *parameter = definition->b; names && parameter; parameter = parameter->next)
        names[to.count++] = parameter->text;
    argument *slots = NULL;
    const bool passed = ((names && ALLOCATE(slots, to.count)) || NO_MEMORY(state)) &&
                        match_arguments(state, to, count, given, slots) &&
                        bind_parameters(state, definition, locals, slots, span);
    free(names);
    free(slots);
    return passed;
}

static bool run_body(fcs_state *state, scope *locals, const ast *body, outcome *out)
{
    if (body->kind == AST_BLOCK)
        return execute_all(state, locals, body->a, out);
    if (body->kind == AST_CALL) /* which may give nothing */
        return evaluate_call(state, locals, body, &out->returned);
    return evaluate(state, locals, body, &out->returned);
}

static bool call_function(fcs_state *state, const function *f, size_t count, const argument *given,
                          source_span span, value *out)
{
    const call_frame frame = {f->definition->a->text, span, state->frame,
                              state->frame ? state->frame->depth + 1 : 1};
    const int limit = state->max_depth ? state->max_depth : MAX_CALL_DEPTH;
    if (frame.depth > (size_t)limit)
        return FAIL(state, span, "the recursion is too deep: over %d calls", limit);
    const size_t pins = state->heap.pin_count;
    scope *locals = NULL;
    REQUIRE(check_interrupt(state) && scope_new(state, f->closure, &locals));
    REQUIRE(pass_arguments(state, f->definition, locals, count, given, span));

    const chunk *caller = state->chunk;
    const ast *body = f->definition->c;
    outcome result = {FLOW_NEXT};
    state->frame = &frame;
    state->chunk = f->chunk;
    const bool ran = run_body(state, locals, body, &result);
    state->frame = frame.caller;
    state->chunk = caller;
    state->heap.pin_count = pins;
    *out = result.returned;
    return ran;
}

static bool call_formula(fcs_state *state, value callee, size_t count, const argument *given,
                         source_span span, value *out)
{
    static const char *const names[AXES] = {"x", "y", "z", "t"};
    argument slots[AXES] = {{0}};
    REQUIRE(match_arguments(state, (signature){"a formula", AXES, names}, count, given, slots));
    if (count == AXES && !given[AXIS_T].name)
        return FAIL(state, given[AXIS_T].span, "a time is given by name, as in t = 1");
    const formula *coordinates[AXES] = {0};
    for (size_t k = 0; k < AXES; k++) {
        if (slots[k].value.kind == VALUE_NOTHING)
            continue;
        *out = slots[k].value;
        if (out->kind == VALUE_PENDING)
            return true;
        if (!is_quantity(*out))
            return FAIL(state, slots[k].span,
                        "a coordinate is a %snumber or a formula, but this is %s",
                        is_scalar(*out) ? "real " : "", value_description(*out));
        coordinates[k] = as_formula(state, *out);
        REQUIRE(coordinates[k] || NO_MEMORY(state));
    }
    *out = callee;
    if (callee.kind == VALUE_NUMBER)
        return true;
    if (callee.formula->uses & USES_UNKNOWN)
        return FAIL(state, span, "an unknown cannot be called") ||
               NOTE(state, "a condition is written as: u = 1 at x = 0; a product needs '*'");
    const formula *result = NULL;
    REQUIRE(substitute_in_fields(state, callee.formula, coordinates, span, &result));
    return from_formula(state, result, is_test(callee), span, out);
}

static bool chooses_time(size_t count, const argument *given)
{
    for (size_t i = 0; i < count; i++)
        if (given[i].name && strcmp(given[i].name, "t") == 0)
            return true;
    return false;
}

static bool survey_scalar(fcs_state *state, value v, field_survey *out)
{
    *out = (field_survey){0};
    if (leading_part(v).kind != VALUE_FORMULA)
        return true;
    const formula *outline = scalar_outline(state, v);
    return (outline || NO_MEMORY(state)) && survey_fields(state, outline, out);
}

/* At a point, the t of one part is the time of the other's field, as in (u + 1i*t)(0.5). */
static bool share_time(fcs_state *state, value callee, source_span span, value parts[COMPLEX_PARTS])
{
    unsigned uses = 0;
    for (size_t k = 0; k < COMPLEX_PARTS; k++)
        uses |= parts[k].kind == VALUE_FORMULA ? parts[k].formula->uses : 0;
    if ((uses & USES_VARIABLE) != USES_TIME)
        return true;
    field_survey fields;
    REQUIRE(survey_scalar(state, callee, &fields));
    for (size_t k = 0; fields.one_time && k < COMPLEX_PARTS; k++)
        if (parts[k].kind == VALUE_FORMULA)
            REQUIRE(from_formula(state,
                                 formula_at_time(&state->formulas, parts[k].formula, fields.time),
                                 false, span, &parts[k]));
    return true;
}

static bool call_scalar(fcs_state *state, value callee, size_t count, const argument *given,
                        source_span span, value *out)
{
    if (callee.kind != VALUE_COMPLEX)
        return call_formula(state, callee, count, given, span, out);
    value parts[COMPLEX_PARTS];
    for (size_t k = 0; k < COMPLEX_PARTS; k++)
        REQUIRE(call_formula(state, scalar_part(callee, k), count, given, span, &parts[k]));
    return (chooses_time(count, given) || share_time(state, callee, span, parts)) &&
           complex_new(state, parts[REAL_PART], parts[IMAGINARY_PART], out);
}

/* A list of formulas, such as a gradient, is called item by item. */
static bool call_items(fcs_state *state, const list *items, size_t count, const argument *given,
                       source_span span, value *out)
{
    list *results = NULL;
    bool has_formula = false;
    for (size_t i = 0; i < items->count; i++) {
        const value_kind kind = leading_part(items->items[i]).kind;
        has_formula |= kind == VALUE_FORMULA;
        if (kind != VALUE_FORMULA && kind != VALUE_NUMBER)
            return FAIL(state, span, "only a list of formulas can be called");
    }
    if (!has_formula && !items->elastic)
        return FAIL(state, span, "a list cannot be called; an item is taken with [ ], as in a[0]");
    REQUIRE(list_new(state, items->count, &results));
    results->elastic = items->elastic;
    *out = list_value(results);
    for (size_t i = 0; i < items->count; i++) {
        REQUIRE(call_scalar(state, items->items[i], count, given, span, &results->items[i]));
        *out = results->items[i].kind == VALUE_PENDING ? results->items[i] : *out;
    }
    return true;
}

/* Marks a number that was made from `source`, if it would differ at another of a field's times. */
static bool inherit_moment(fcs_state *state, value source, value *result)
{
    if (!is_scalar_number(*result))
        return true;
    field_survey fields;
    REQUIRE(survey_scalar(state, source, &fields));
    result->momentary |= source.momentary || fields.moving;
    return true;
}

bool call_value(fcs_state *state, value callee, size_t count, const argument *arguments,
                source_span span, value *out)
{
    *out = callee;
    switch (callee.kind) {
    case VALUE_PENDING:
        return true;
    case VALUE_BUILTIN:
        REQUIRE(call_builtin(state, callee.builtin, count, arguments, span, out));
        return count == 0 || inherit_moment(state, arguments[0].value, out);
    case VALUE_FUNCTION:
        return call_function(state, callee.function, count, arguments, span, out);
    case VALUE_NUMBER:
    case VALUE_FORMULA:
    case VALUE_COMPLEX:
        REQUIRE(call_scalar(state, callee, count, arguments, span, out));
        return chooses_time(count, arguments) || inherit_moment(state, callee, out);
    case VALUE_LIST:
        return call_items(state, callee.list, count, arguments, span, out);
    default:
        return FAIL(state, span, "%s cannot be called", value_description(callee));
    }
}

bool evaluate_call(fcs_state *state, scope *s, const ast *call, value *out)
{
    value callee;
    REQUIRE(evaluate(state, s, call->a, &callee));
    if (is_scalar_number(callee) && call->a->kind == AST_NAME) {
        const value *hidden = scope_own(state->builtins, call->a->text);
        callee = hidden && hidden->kind == VALUE_BUILTIN ? *hidden : callee;
    }
    const size_t count = ast_count(call->b);
    argument few[FEW_ARGUMENTS], *many = NULL;
    if (count > FEW_ARGUMENTS && !ALLOCATE(many, count))
        return NO_MEMORY(state);
    argument *arguments = many ? many : few;
    bool succeeded = true;
    const ast *node = call->b;
    for (size_t i = 0; i < count && succeeded; i++, node = node->next) {
        arguments[i] = (argument){.name = node->text, .span = node->span};
        succeeded = evaluate(state, s, node->a, &arguments[i].value);
    }
    if (succeeded && count == 1)
        warn_of_missing_star(state, call, callee, arguments);
    succeeded = succeeded && call_value(state, callee, count, arguments, call->span, out);
    free(many);
    return succeeded;
}
