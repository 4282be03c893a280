/* What the lexer, the grammar and the tree builder share. */
#ifndef LANG_PARSER_H
#define LANG_PARSER_H

#include "lang/syntax.h"

enum { MAX_BRACKETS = 200 };

typedef struct {
    ast *first, *last;
} ast_list;

typedef struct {
    syntax_tree *tree;
    name_table *names;
    message *error;
    syntax_status status;
    const unsigned char *cursor;
    int token, previous;           /* the last two tokens handed to the grammar */
    size_t brackets[MAX_BRACKETS]; /* offsets of the open ones */
    size_t depth;
} parser;

/* Records the first error only. */
void parser_fail(parser *p, source_span span, const char *format, ...) PRINTF_LIKE(3, 4);

/* Returns NULL when memory runs out. */
ast *parser_node(parser *p, ast_kind kind, source_span span, ast *a, ast *b, ast *c);
ast_list parser_append(ast_list list, ast *item);

#endif
