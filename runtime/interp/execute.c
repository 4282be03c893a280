/* Statements. */
#include "interp/execute.h"

#include "core/ranks.h"
#include "interp/call.h"
#include "interp/declare.h"
#include "interp/evaluate.h"
#include "interp/module.h"
#include "interp/print.h"
#include "values/complex.h"

static void trace_function(heap *h, const object *self)
{
    const function *f = (const function *)self;
    heap_mark(h, &f->chunk->header);
    heap_mark(h, &f->closure->header);
}

static const object_type function_type = {trace_function, NULL};

void collect_garbage(fcs_state *state)
{
    scope *const roots[] = {state->builtins,    state->globals, state->overrides,
                            state->definitions, state->params,  state->modules};
    for (size_t i = 0; i < sizeof roots / sizeof(scope *); i++)
        heap_mark(&state->heap, &roots[i]->header);
    heap_mark(&state->heap, state->handles);
    heap_trace(&state->heap);
    formula_pool_prune(&state->formulas);
    heap_sweep(&state->heap);
}

static bool bind_pattern(fcs_state *state, scope *s, const ast *pattern, value v)
{
    if (pattern->kind == AST_NAME)
        return scope_bind(state, s, pattern->text, v);
    const size_t wanted = ast_count(pattern->a);
    const bool known = v.kind != VALUE_PENDING;
    if (known && v.kind != VALUE_LIST)
        return FAIL(state, pattern->span, "only a list can be unpacked, but this is %s",
                    value_description(v));
    if (known && v.list->count != wanted && !(v.list->elastic && v.list->count > wanted))
        return FAIL(state, pattern->span, "cannot unpack %zu items into %zu names", v.list->count,
                    wanted);
    size_t i = 0;
    for (const ast *part = pattern->a; part; part = part->next)
        REQUIRE(bind_pattern(state, s, part, known ? v.list->items[i++] : v));
    return true;
}

/* Reads the text of a -D value as an expression that sees only the built-ins. `out` holds the
 * default on entry. */
static bool evaluate_definition(fcs_state *state, const char *name, const string *text, value *out)
{
    message label = {.length = 0};
    message_add(&label, "-D %s", name);
    chunk *source = NULL;
    REQUIRE(chunk_parse(state, label.text, text->text, text->length, &source));
    const ast *only = source->tree.statements;
    if (!only || only->next || only->kind != AST_EXPRESSION)
        return FAIL(state, state->statement, "the value given for '%s' is not an expression", name);
    const bool takes_formula = leading_part(*out).kind == VALUE_FORMULA;
    return evaluate(state, state->builtins, only->a, out) &&
           (leading_part(*out).kind != VALUE_FORMULA || takes_formula ||
            FAIL(state, only->span, "the value given for '%s' is not a constant", name));
}

static bool apply_override(fcs_state *state, const char *name, value *v)
{
    const value *text = scope_own(state->definitions, name),
                *set = scope_own(state->overrides, name);
    const bool defined = text && text->kind == VALUE_STRING;
    if (defined && v->kind != VALUE_STRING)
        return evaluate_definition(state, name, text->string, v);
    if (defined)
        *v = *text;
    else if (set)
        *v = *set;
    return true;
}

static bool execute_binding(fcs_state *state, scope *s, const ast *node)
{
    value v;
    REQUIRE(evaluate(state, s, node->b, &v));
    if (node->kind == AST_PARAM)
        REQUIRE(apply_override(state, node->a->text, &v));

    value_kind wanted = v.kind;
    if (node->kind == AST_DOMAIN)
        wanted = VALUE_DOMAIN;
    else if (node->kind == AST_SCHEME)
        wanted = VALUE_SCHEME;
    if (v.kind != wanted && v.kind != VALUE_PENDING)
        return FAIL(state, node->b->span, "expected %s, but this is %s",
                    wanted == VALUE_DOMAIN ? "a domain" : "a scheme", value_description(v));
    return bind_pattern(state, s, node->a, v);
}

static bool execute_assignment(fcs_state *state, scope *s, const ast *node)
{
    value v;
    REQUIRE(evaluate(state, s, node->b, &v));
    for (const scope *owner = s; owner && !owner->sealed; owner = owner->parent) {
        value *variable = scope_own(owner, node->a->text);
        if (variable) {
            REQUIRE(owner->local || check_not_alone(state));
            *variable = v;
            return true;
        }
    }
    return FAIL(state, node->a->span, "there is no variable '%s' to assign to", node->a->text) ||
           NOTE(state, "make one with: let %s = ...", node->a->text);
}

static bool define_function(fcs_state *state, scope *s, const ast *node)
{
    function *f = (function *)heap_new(&state->heap, &function_type, sizeof *f);
    if (!f)
        return NO_MEMORY(state);
    f->definition = node;
    f->chunk = state->chunk;
    f->closure = s;
    return scope_bind(state, s, node->a->text, (value){VALUE_FUNCTION, .function = f});
}

static bool evaluate_condition(fcs_state *state, scope *s, const ast *node, value *out)
{
    REQUIRE(evaluate(state, s, node, out));
    if (is_test(*out))
        return FAIL(state, node->span,
                    "this test is a formula, so it is neither true nor false here") ||
               NOTE(state, "a piecewise formula is written as: if x < 0.5 then a else b");
    return out->kind == VALUE_BOOLEAN || out->kind == VALUE_PENDING ||
           FAIL(state, node->span, "expected true or false, but this is %s",
                value_description(*out));
}

/* Checking cannot tell whether code that hangs on a solve would run, so it forgets what that code
 * could change. */
static bool skip_pending(fcs_state *state, const scope *s, const ast *node, outcome *out)
{
    for (; node; node = node->next) {
        REQUIRE(check_stack(state, node->span));
        value *variable = node->kind == AST_ASSIGN ? scope_find(s, node->a->text) : NULL;
        if (variable && variable != scope_own(state->builtins, node->a->text))
            *variable = (value){VALUE_PENDING};
        if (node->kind == AST_RETURN || (node->kind == AST_BREAK && out->flow == FLOW_NEXT))
            *out = (outcome){node->kind == AST_RETURN ? FLOW_RETURN : FLOW_BREAK, {VALUE_PENDING}};
        outcome inner = {FLOW_NEXT};
        if (node->kind == AST_BLOCK || node->kind == AST_IF)
            REQUIRE(skip_pending(state, s, node->kind == AST_IF ? node->b : node->a, out) &&
                    skip_pending(state, s, node->c, out));
        else if (node->kind == AST_FOR || node->kind == AST_WHILE)
            REQUIRE(skip_pending(state, s, node->kind == AST_FOR ? node->c : node->b, &inner));
        *out = inner.flow == FLOW_RETURN ? inner : *out;
    }
    return true;
}

static bool skip_statement(fcs_state *state, const scope *s, const ast *node, outcome *out)
{
    ast alone = *node;
    alone.next = NULL;
    return skip_pending(state, s, &alone, out);
}

static bool execute_block(fcs_state *state, scope *s, const ast *block, outcome *out)
{
    scope *inner = NULL;
    return scope_new(state, s, &inner) && execute_all(state, inner, block->a, out);
}

static bool execute_if(fcs_state *state, scope *s, const ast *node, outcome *out)
{
    for (; node && node->kind == AST_IF; node = node->c) {
        value test;
        REQUIRE(evaluate_condition(state, s, node->a, &test));
        if (test.kind == VALUE_PENDING)
            return skip_statement(state, s, node, out);
        if (test.boolean)
            return execute_block(state, s, node->b, out);
    }
    return !node || execute_block(state, s, node, out);
}

/* Takes the outcome of a loop's body, and says whether to go round again. */
static bool loop_goes_on(outcome *out)
{
    const bool goes_on = out->flow == FLOW_NEXT || out->flow == FLOW_CONTINUE;
    out->flow = out->flow == FLOW_RETURN ? FLOW_RETURN : FLOW_NEXT;
    return goes_on;
}

static bool execute_for(fcs_state *state, scope *s, const ast *node, outcome *out)
{
    value sequence;
    size_t count = 0;
    REQUIRE(evaluate(state, s, node->b, &sequence));
    if (sequence.kind == VALUE_PENDING)
        return skip_statement(state, s, node, out);
    REQUIRE(sequence_length(state, sequence, node->b->span, &count));
    const size_t pins = state->heap.pin_count;
    for (size_t i = 0; i < count; i++) {
        scope *inner = NULL;
        state->heap.pin_count = pins;
        REQUIRE(scope_new(state, s, &inner) &&
                bind_pattern(state, inner, node->a, sequence_item(sequence, i)));
        REQUIRE(execute_all(state, inner, node->c->a, out));
        if (!loop_goes_on(out))
            break;
    }
    return true;
}

static bool execute_while(fcs_state *state, scope *s, const ast *node, outcome *out)
{
    const size_t pins = state->heap.pin_count;
    do {
        value test;
        state->heap.pin_count = pins;
        REQUIRE(evaluate_condition(state, s, node->a, &test));
        if (test.kind == VALUE_PENDING)
            return skip_statement(state, s, node, out);
        if (!test.boolean)
            break;
        REQUIRE(execute_block(state, s, node->b, out));
    } while (loop_goes_on(out));
    return true;
}

bool execute_definition(fcs_state *state, scope *s, const ast *node)
{
    return node->kind == AST_FUNCTION ? define_function(state, s, node)
                                      : execute_binding(state, s, node);
}

static bool execute(fcs_state *state, scope *s, const ast *node, outcome *out)
{
    value v;
    switch (node->kind) {
    case AST_ASSIGN:
        return execute_assignment(state, s, node);
    case AST_PROBLEM:
        return declare_problem(state, s, node, &v) && scope_bind(state, s, node->text, v);
    case AST_IF:
        return execute_if(state, s, node, out);
    case AST_FOR:
        return execute_for(state, s, node, out);
    case AST_WHILE:
        return execute_while(state, s, node, out);
    case AST_BREAK:
    case AST_CONTINUE:
        out->flow = node->kind == AST_BREAK ? FLOW_BREAK : FLOW_CONTINUE;
        return true;
    case AST_RETURN:
        out->flow = FLOW_RETURN;
        return !node->a || evaluate(state, s, node->a, &out->returned);
    case AST_IMPORT:
        return module_import(state, s, node);
    case AST_EXPRESSION:
        return evaluate_call(state, s, node->a, &v);
    case AST_SHOW:
        return (node->a->kind == AST_CALL ? evaluate_call : evaluate)(state, s, node->a, &v) &&
               value_pin(state, v) && value_show(state, v);
    default:
        return execute_definition(state, s, node);
    }
}

bool execute_all(fcs_state *state, scope *s, const ast *statements, outcome *out)
{
    const size_t pins = state->heap.pin_count;
    const source_span enclosing = state->statement;
    *out = (outcome){FLOW_NEXT};
    for (const ast *node = statements;; node = node->next) {
        /* Nothing but the pins and the scopes holds a value now. */
        REQUIRE(check_interrupt(state));
        if (heap_is_crowded(&state->heap))
            collect_garbage(state);
        if (!node)
            break;
        state->statement = node->span;
        REQUIRE(check_stack(state, node->span) && execute(state, s, node, out));
        state->heap.pin_count = pins;
        if (out->flow != FLOW_NEXT)
            break;
    }
    state->statement = enclosing;
    return true;
}
