/* Values, which never change once they are made. */
#ifndef RUNTIME_VALUE_H
#define RUNTIME_VALUE_H

#include "core/state.h"
#include "formula/formula.h"
#include "lang/syntax.h"

typedef enum {
    VALUE_NOTHING, /* from a function that returns no value; also an argument that was left out */
    VALUE_PENDING, /* stands for whatever depends on a solve that checking has skipped */
    VALUE_NUMBER,
    VALUE_BOOLEAN,
    VALUE_RANGE,
    VALUE_BUILTIN,
    VALUE_STRING, /* from here on they live on the heap */
    VALUE_LIST,
    VALUE_FUNCTION,
    VALUE_FORMULA, /* a field is a formula that mentions a solution */
    VALUE_DOMAIN,
    VALUE_PROBLEM,
    VALUE_SCHEME,
    VALUE_TABLE,
    VALUE_MESH,
    VALUE_MODULE,
    VALUE_COMPLEX /* its list holds two real quantities; see complex.h */
} value_kind;

typedef struct builtin builtin;
typedef struct string string;
typedef struct list list;
typedef struct function function;
typedef struct domain domain;
typedef struct problem problem;
typedef struct scheme scheme;
typedef struct table table;

typedef struct {
    double low, high;
} range;

typedef struct {
    value_kind kind;
    bool momentary; /* a number read from a field that evolves, at a time that no call chose */
    union {
        double number;
        bool boolean;
        range range;
        const builtin *builtin;
        const object *object;
        const string *string;
        const list *list;
        const function *function;
        const formula *formula;
        const domain *domain;
        const problem *problem;
        const scheme *scheme;
        const table *table;
        const solution *mesh_of;
        chunk *module;
    };
} value;

struct string {
    object header;
    size_t length;
    char text[];
};

struct list {
    object header;
    size_t count;
    bool elastic; /* a free gradient, which drops components to match a shorter list */
    value *items;
    /* Lists that `append` has grown share a store, which is a list with room to spare. */
    list *store;
    size_t capacity;
    value own[];
};

struct function {
    object header;
    const ast *definition;
    const chunk *chunk;
    scope *closure;
};

/* A parsed source. Whatever refers to its tree or spans keeps it alive. */
struct chunk {
    object header;
    syntax_tree tree;
    scope *exports; /* of a module that has run */
    bool checking;  /* a module that is met again while this is set imports itself */
};

enum { MAX_PARAMETERS = 12, MAX_LIST_LENGTH = 100000000, MAX_STRING_BYTES = 1 << 26 };

struct scheme {
    object header;
    const builtin *maker;
    value arguments[MAX_PARAMETERS];
};

static inline value number_value(double number)
{
    return (value){VALUE_NUMBER, .number = number};
}

static inline value boolean_value(bool boolean)
{
    return (value){VALUE_BOOLEAN, .boolean = boolean};
}

static inline value list_value(const list *items)
{
    return (value){VALUE_LIST, .list = items};
}

static inline bool is_test(value v)
{
    return v.kind == VALUE_FORMULA && op_is_test(v.formula->op);
}

/* A number, or a formula that is not a test. */
static inline bool is_quantity(value v)
{
    return v.kind == VALUE_NUMBER || (v.kind == VALUE_FORMULA && !is_test(v));
}

void value_mark(heap *h, value v);
bool value_pin(fcs_state *state, value v);

/* "a number", "a list" and so on. */
const char *value_description(value v);

bool check_string_size(fcs_state *state, size_t bytes);
bool string_new(fcs_state *state, const char *text, size_t length, value *out);

/* Its items start as nothing. */
bool list_new(fcs_state *state, size_t count, list **out);

bool list_append(fcs_state *state, const list *items, value item, value *out);

/* Lists and ranges are sequences. A range runs from its low end in steps of 1. */
bool sequence_length(fcs_state *state, value v, source_span span, size_t *count);
value sequence_item(value sequence, size_t i);

/* A number or a truth value becomes a constant. NULL when memory runs out. */
const formula *as_formula(fcs_state *state, value v);

/* The value of a formula: a number or a truth value if no variable is left in it. */
bool from_formula(fcs_state *state, const formula *f, bool test, source_span span, value *out);

#endif
