/* A pass before the run, so that a slip late in a script does not wait for a long solve.
 * A name counts as known if its block binds it anywhere; the run checks the order. */
#include "interp/check.h"

#include <string.h>

#include "interp/module.h"
#include "values/problem.h"

typedef struct {
    fcs_state *state;
    scope *names;
    bool closed; /* no later run can define a name that a function uses */
    bool in_function, in_loop;
} checker;

static bool check_node(checker c, const ast *node);

static bool check_all(checker c, const ast *nodes)
{
    for (; nodes; nodes = nodes->next)
        REQUIRE(check_node(c, nodes));
    return true;
}

static bool declare(checker c, const char *name, source_span span, bool may_hide_coordinates)
{
    if (!may_hide_coordinates && !name[1] && strchr("xyzt", name[0]))
        return FAIL(c.state, span, "'%s' is a coordinate and cannot be bound; choose another name",
                    name);
    return scope_bind(c.state, c.names, name, (value){VALUE_NOTHING});
}

static bool declare_pattern(checker c, const ast *pattern, bool may_hide_coordinates)
{
    if (pattern->kind == AST_NAME)
        return declare(c, pattern->text, pattern->span, may_hide_coordinates);
    for (const ast *part = pattern->a; part; part = part->next)
        REQUIRE(declare_pattern(c, part, may_hide_coordinates));
    return true;
}

static bool declare_bindings(checker c, const ast *statements)
{
    for (const ast *node = statements; node; node = node->next) {
        if (node->kind == AST_PROBLEM)
            REQUIRE(declare(c, node->text, node->span, false));
        else if ((node->kind >= AST_LET && node->kind <= AST_SCHEME) || node->kind == AST_FUNCTION)
            REQUIRE(declare_pattern(c, node->a, false));
        for (const ast *name = node->a; node->kind == AST_UNKNOWN && name; name = name->next)
            REQUIRE(declare(c, name->text, name->span, false));
        if (node->kind == AST_PARAM)
            REQUIRE(scope_bind(c.state, c.state->params, node->a->text, boolean_value(true)));
    }
    return true;
}

static bool check_block(checker c, const ast *statements)
{
    REQUIRE(scope_new(c.state, c.names, &c.names) && declare_bindings(c, statements));
    for (const ast *node = statements; node; node = node->next) {
        chunk *module = NULL;
        if (node->kind != AST_IMPORT)
            continue;
        if (c.in_function || c.names->parent->parent->parent != c.state->builtins)
            return FAIL(c.state, node->span, "an import belongs at the top level of a script");
        REQUIRE(module_load(c.state, node, &module) &&
                declare_bindings(c, module->tree.statements));
    }
    return check_all(c, statements);
}

/* Parameters, or unknowns. */
static bool declare_distinct(checker *c, const ast *names, bool may_hide_coordinates)
{
    REQUIRE(scope_new(c->state, c->names, &c->names));
    for (; names; names = names->next) {
        if (scope_own(c->names, names->text))
            return FAIL(c->state, names->span, "the name '%s' is listed twice", names->text);
        REQUIRE(check_all(*c, names->a) &&
                declare(*c, names->text, names->span, may_hide_coordinates));
    }
    return true;
}

static bool check_name(checker c, const ast *name)
{
    return scope_find(c.names, name->text) || (c.in_function && !c.closed) ||
           fail_unknown_name(c.state, c.names, name);
}

static bool check_parts(checker c, const ast *qualifier)
{
    for (const ast *part = qualifier->a; part; part = part->next) {
        if (part->kind != AST_NAME) {
            REQUIRE(check_node(c, part));
        } else if (face_named(part->text) == NO_FACE && !check_name(c, part)) {
            name_guess guess = {part->text};
            for (int face = 0; face < 2 * MAX_DIMENSION; face++)
                name_guess_offer(&guess, face_name(face));
            name_guess_offer(&guess, "boundary");
            scope_offer_names(c.names, &guess);
            return fail_unknown(c.state, part->span, "unknown face or domain", &guess);
        }
    }
    return check_all(c, qualifier->b);
}

static bool check_call(checker c, const ast *call)
{
    for (const ast *given = call->b; given; given = given->next)
        if (given->text && given->next && !given->next->text)
            return FAIL(c.state, given->next->span,
                        "an argument after a named one needs a name too");
    return check_node(c, call->a) && check_all(c, call->b);
}

static bool check_alone(checker c, const ast *expression)
{
    if (expression->kind == AST_CALL)
        return check_node(c, expression);
    const char first = expression->span.file->text[expression->span.begin];
    return FAIL(c.state, expression->span, "this expression has no effect") ||
           NOTE(c.state, first == '-' || first == '+' || !c.in_function
                             ? "to continue the previous line, end it with the operator; to show a "
                               "value, use print(...)"
                             : "to give a function's result, use return; to continue the previous "
                               "line, end it with the operator");
}

static bool check_assignment(checker c, const ast *node)
{
    if (!check_name(c, node->a))
        return NOTE(c.state, "a new variable is made with: let %s = ...", node->a->text);
    return check_node(c, node->b);
}

static bool check_node(checker c, const ast *node)
{
    REQUIRE(check_stack(c.state, node->span));
    while (node->kind == AST_PRIME) /* a run of any length is one derivative */
        node = node->a;
    switch (node->kind) {
    case AST_NAME:
        return check_name(c, node);
    case AST_CALL:
        return check_call(c, node);
    case AST_BLOCK:
        return check_block(c, node->a);
    case AST_ASSIGN:
        return check_assignment(c, node);
    case AST_FUNCTION:
        c.in_function = true;
        c.in_loop = false;
        return declare_distinct(&c, node->b, true) && check_node(c, node->c);
    case AST_PROBLEM:
        return check_all(c, node->b) && declare_distinct(&c, node->a, false) &&
               check_block(c, node->c);
    case AST_FOR:
        REQUIRE(check_node(c, node->b) && scope_new(c.state, c.names, &c.names));
        c.in_loop = true;
        return declare_pattern(c, node->a, true) && check_node(c, node->c);
    case AST_WHILE:
        c.in_loop = true;
        return check_node(c, node->a) && check_node(c, node->b);
    case AST_BREAK:
    case AST_CONTINUE:
        return c.in_loop || FAIL(c.state, node->span, "this is not inside a loop");
    case AST_RETURN:
        return (c.in_function || FAIL(c.state, node->span, "this is not inside a function")) &&
               check_all(c, node->a);
    case AST_EXPRESSION:
        return check_alone(c, node->a);
    case AST_ON:
        return check_parts(c, node);
    case AST_IMPORT:
        return true;
    default:
        return check_all(c, node->a) && check_all(c, node->b) && check_all(c, node->c);
    }
}

bool check_chunk(fcs_state *state, const chunk *source, scope *top, bool closed)
{
    return check_block((checker){state, top, closed}, source->tree.statements);
}
