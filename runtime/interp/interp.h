/* The tree-walking interpreter. */
#ifndef RUNTIME_INTERP_H
#define RUNTIME_INTERP_H

#include "interp/scope.h"

/* The result stays pinned until the running statement ends. `evaluate` refuses "nothing". */
bool evaluate(fcs_state *state, scope *s, const ast *expression, value *out);
bool evaluate_call(fcs_state *state, scope *s, const ast *call, value *out);

typedef enum { FLOW_NEXT, FLOW_BREAK, FLOW_CONTINUE, FLOW_RETURN } flow;

typedef struct {
    flow flow;
    value returned;
} outcome;

bool execute_all(fcs_state *state, scope *s, const ast *statements, outcome *out);

/* Frees all that the state's scopes, its handles and the pins do not reach. */
void collect_garbage(fcs_state *state);

typedef struct {
    const char *name; /* NULL for a positional argument */
    value value;
    source_span span;
} argument;

bool call_value(fcs_state *state, value callee, size_t count, const argument *arguments,
                source_span span, value *out);

/* Arithmetic on numbers, formulas, lists and domains, and comparison. */
bool apply_operator(fcs_state *state, ast_operator op, value a, value b, source_span span,
                    value *out);

/* A formula operation on quantities. `b` is nothing for an operation with one operand. */
bool apply_op(fcs_state *state, formula_op op, value a, value b, source_span span, value *out);

/* The count of items that two lists are combined on. */
bool common_length(fcs_state *state, const list *a, const list *b, source_span span, size_t *count);

bool declare_problem(fcs_state *state, scope *s, const ast *declaration, value *out);

/* Finds what can be found without running: unknown names, and statements that are out of place. */
bool check_chunk(fcs_state *state, const chunk *source, scope *top, bool closed);

/* The chunk is pinned. */
bool chunk_parse(fcs_state *state, const char *name, const char *text, size_t length, chunk **out);
bool chunk_read(fcs_state *state, const char *path, source_span span, chunk **out);
bool chunk_run(fcs_state *state, const chunk *source, scope *top);

/* Finds, parses and checks the module of an import statement, once. */
bool module_load(fcs_state *state, const ast *import, chunk **out);
bool module_import(fcs_state *state, scope *s, const ast *import);

typedef struct {
    const char *name, *text;
} standard_module;

/* The modules in stdlib/, ending with a NULL name. */
extern const standard_module standard_modules[];

/* The one that defines a name, or NULL. */
const char *standard_module_with(const char *name);

#endif
