#include <stdlib.h>
#include <string.h>

#include "grammar.h"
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
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    if (length >= 3 && memcmp(text, byte_order_mark, 3) == 0) {
        text += 3;
        length -= 3;
    }
    *tree = (syntax_tree){.file = {strdup(name), malloc(length + 1), length}, .bytes = length};
    if (!tree->file.name || !tree->file.text)
        return SYNTAX_NO_MEMORY;
    memcpy(tree->file.text, text, length);
    tree->file.text[length] = '\0';
    for (size_t i = 0; i < length; i++) /* a lone carriage return ends a line too */
        if (text[i] == '\r' && tree->file.text[i + 1] != '\n')
            tree->file.text[i] = '\n';

    parser p = {.tree = tree, .names = names, .error = error, .token = TOKEN_NEWLINE};
    p.cursor = (const unsigned char *)tree->file.text;
    if (grammar_parse(&p) != 0 && p.status == SYNTAX_OK)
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
