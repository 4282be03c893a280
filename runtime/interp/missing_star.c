#include "interp/missing_star.h"

#include <string.h>

#include "interp/call.h"
#include "values/complex.h"

enum { LONGEST_QUOTE = 40 }; /* bytes; more would bury the `*` that the warning is to show */

/* A part of the source as it was typed, or "..." if that is long. */
static short_text quote(source_span span)
{
    const char *text = span.file->text + span.begin;
    const size_t length = span.end - span.begin;
    short_text out = {"..."};
    if (length <= LONGEST_QUOTE && !memchr(text, '\n', length))
        (void)snprintf(out.text, sizeof out.text, "%.*s", (int)length, text);
    return out;
}

static bool is_sum(const ast *node)
{
    return node->kind == AST_ARITHMETIC && (node->op == OP_ADD || node->op == OP_SUBTRACT);
}

/* Whether the arithmetic has this name among its terms and factors. Names are interned. */
static bool mentions(const ast *node, const char *name)
{
    for (; node->kind == AST_ARITHMETIC; node = node->a)
        if (mentions(node->b, name))
            return true;
    return node->kind == AST_NAME && node->text == name;
}

/* After `let f = x`, f(1 - x) is an honest substitution, but f(1 - f) is a product. */
static bool is_bare_coordinate(const ast *call, value callee)
{
    if (call->a->kind != AST_NAME || callee.kind != VALUE_FORMULA ||
        callee.formula->op != F_COORDINATE)
        return false;
    const char *name = call->a->text;
    const bool own_name = strlen(name) == 1 && strchr("xyzt", name[0]);
    return own_name || mentions(call->b->a, name);
}

static bool looks_like_product(const ast *call, value callee, const argument *given)
{
    if (given->name || (!is_scalar_number(callee) && !is_bare_coordinate(call, callee)))
        return false;
    const value inner = leading_part(given->value);
    if (inner.kind == VALUE_FORMULA && inner.formula->uses & USES_UNKNOWN)
        return true;
    /* In dx(f)(a + b) and f'(a + b), the callee is a formula that may happen to be constant. */
    const bool derived = call->a->kind == AST_CALL || call->a->kind == AST_PRIME;
    return !derived && is_sum(call->b->a);
}

void warn_of_missing_star(fcs_state *state, const ast *call, value callee, const argument *given)
{
    if (call->b->warned || !looks_like_product(call, callee, given))
        return;
    call->b->warned = true;
    const bool bracketed = call->span.begin < call->a->span.begin;
    report_warning(state, call->span,
                   "this calls a %s and does not multiply; a product needs '*': %s%s%s*(%s)",
                   is_scalar_number(callee) ? "number" : "coordinate", bracketed ? "(" : "",
                   quote(call->a->span).text, bracketed ? ")" : "", quote(given->span).text);
}
