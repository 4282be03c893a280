/* The syntax tree, and the parser that makes it. */
#ifndef LANG_SYNTAX_H
#define LANG_SYNTAX_H

#include <stdbool.h>

#include "lang/names.h"
#include "lang/source.h"

/* Each comment names what the node holds. "a..." is a list, linked through `next`. */
typedef enum {
    AST_NUMBER,     /* number */
    AST_IMAGINARY,  /* number i */
    AST_BOOLEAN,    /* number */
    AST_STRING,     /* text */
    AST_NAME,       /* text */
    AST_LIST,       /* [a...] */
    AST_RANGE,      /* a..b */
    AST_NEGATE,     /* -a */
    AST_NOT,        /* not a */
    AST_ARITHMETIC, /* a op b */
    AST_LOGIC,      /* a op b */
    AST_COMPARISON, /* a, then links b... */
    AST_LINK,       /* op a */
    AST_CHOICE,     /* if a then b else c */
    AST_CALL,       /* a(b...) */
    AST_ARGUMENT,   /* text = a, where text may be NULL */
    AST_INDEX,      /* a[b] */
    AST_MEMBER,     /* a.text */
    AST_PRIME,      /* a' */
    AST_LET,        /* let a = b, where a is a name or a list of patterns */
    AST_PARAM,      /* param a = b */
    AST_DOMAIN,     /* domain a = b */
    AST_SCHEME,     /* scheme a = b */
    AST_ASSIGN,     /* a = b */
    AST_FUNCTION,   /* fn a(b...) c, where c is a block or an expression */
    AST_PARAMETER,  /* text = a, where a may be NULL */
    AST_BLOCK,      /* { a... } */
    AST_IF,         /* if a b else c, where c may be NULL */
    AST_FOR,        /* for a in b c */
    AST_WHILE,      /* while a b */
    AST_BREAK,      /* */
    AST_CONTINUE,   /* */
    AST_RETURN,     /* return a, where a may be NULL */
    AST_IMPORT,     /* import a, a name or a string */
    AST_EXPRESSION, /* a */
    AST_SHOW,       /* a, whose value a prompt prints */
    AST_PROBLEM,    /* problem text(a...) on b { c... }; b may be NULL */
    AST_EQUATION,   /* a = b c, where the qualifier c may be NULL */
    AST_UNKNOWN,    /* unknown a... */
    AST_ON,         /* on a... where b, where b may be NULL */
    AST_BOUNDARY,   /* */
    AST_ELSEWHERE,  /* */
    AST_AT          /* at a = b, and c is the next coordinate of a point */
} ast_kind;

typedef enum {
    OP_ADD,
    OP_SUBTRACT,
    OP_MULTIPLY,
    OP_DIVIDE,
    OP_REMAINDER,
    OP_POWER,
    OP_LESS,
    OP_LESS_EQUAL,
    OP_GREATER,
    OP_GREATER_EQUAL,
    OP_EQUAL,
    OP_NOT_EQUAL,
    OP_AND,
    OP_OR
} ast_operator;

typedef struct ast ast;
struct ast {
    ast_kind kind;
    ast_operator op;
    source_span span;
    double number;
    const char *text; /* interned, except in AST_STRING */
    ast *a, *b, *c, *next;
    bool warned; /* so that a place that runs many times gives its warning once */
    ast *older;  /* the chain of all the tree's nodes, for freeing */
};

typedef struct {
    source_file file;
    ast *statements;
    ast *newest;
    size_t bytes;
    bool cut_short; /* the error is that the text ends too soon */
} syntax_tree;

typedef enum { SYNTAX_OK, SYNTAX_ERROR, SYNTAX_NO_MEMORY } syntax_status;

/* Copies the name and text into `tree` and parses them. Free the tree whatever the status.
 * Numbers are read with strtod, so the thread's numeric locale must be "C". */
syntax_status syntax_parse(syntax_tree *tree, const char *name, const char *text, size_t length,
                           name_table *names, message *error);
void syntax_free(syntax_tree *tree);

/* Reserved word i, or NULL past the last. */
const char *syntax_keyword(size_t i);

/* Whether the whole text is a name that is not reserved. */
bool syntax_is_name(const char *text);

size_t ast_count(const ast *list);
const char *ast_operator_spelling(ast_operator op);

#endif
