#include <stdlib.h>
#include <string.h>

#include "grammar.h"
#include "lang/encoding.h"
#include "parser.h"

void parser_fail(parser *p, source_span span, const char *format, ...)
{
    if (p->status != SYNTAX_OK)
        return;
    p->status = SYNTAX_ERROR;
    va_list arguments;
    va_start(arguments, format);
    message_add_report(p->error, span, "error", format, arguments);
    va_end(arguments);
}

ast *parser_node(parser *p, ast_kind kind, source_span span, ast *a, ast *b, ast *c)
{
    ast *node = malloc(sizeof *node);
    if (!node) {
        p->status = SYNTAX_NO_MEMORY;
        return NULL;
    }
    *node = (ast){.kind = kind, .span = span, .a = a, .b = b, .c = c, .older = p->tree->newest};
    p->tree->newest = node;
    p->tree->bytes += sizeof *node;
    return node;
}

ast_list parser_append(ast_list list, ast *item)
{
    if (!list.last)
        return (ast_list){item, item};
    list.last->next = item;
    return (ast_list){list.first, item};
}

syntax_status syntax_parse(syntax_tree *tree, const char *name, const char *text, size_t length,
                           name_table *names, message *error)
{
    *tree = (syntax_tree){.file = {strdup(name)}, .bytes = length};
    const decode_status decoded = text_decode(text, length, &tree->file.text, &tree->file.length);
    if (!tree->file.name || decoded == DECODE_NO_MEMORY)
        return SYNTAX_NO_MEMORY;

    parser p = {.tree = tree, .names = names, .error = error, .token = TOKEN_NEWLINE};
    p.cursor = (const unsigned char *)tree->file.text;
    const size_t readable = strlen(tree->file.text);
    if (decoded == DECODE_NOT_TEXT && readable < tree->file.length)
        parser_fail(&p, (source_span){&tree->file, readable, readable},
                    "this is not a text file: it has a NUL character");
    else if (decoded == DECODE_NOT_TEXT)
        parser_fail(&p, (source_span){&tree->file, readable, readable},
                    "this file ends in the middle of a character");
    else if (grammar_parse(&p) != 0 && p.status == SYNTAX_OK)
        return SYNTAX_NO_MEMORY;
    return p.status;
}

void syntax_free(syntax_tree *tree)
{
    while (tree->newest) {
        ast *node = tree->newest;
        tree->newest = node->older;
        if (node->kind == AST_STRING)
            free((char *)node->text);
        free(node);
    }
    free(tree->file.name);
    free(tree->file.text);
    *tree = (syntax_tree){0};
}

size_t ast_count(const ast *list)
{
    size_t count = 0;
    for (; list; list = list->next)
        count++;
    return count;
}

const char *ast_operator_spelling(ast_operator op)
{
    static const char *const spellings[] = {"+",  "-", "*",  "/",  "%",  "^",   "<",
                                            "<=", ">", ">=", "==", "!=", "and", "or"};
    return spellings[op];
}
