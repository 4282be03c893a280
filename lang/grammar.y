/* The grammar. The tree owns every node from its birth, so an error has nothing to destroy. */
%require "3.6"
%expect 0
%locations
%define api.pure full
%define api.prefix {grammar_}
%define api.token.prefix {TOKEN_}
%define api.location.type {source_span}
%define parse.error custom
%define parse.lac full
%param {parser *p}

%code requires {
#include "parser.h"
}

%code provides {
int grammar_lex(GRAMMAR_STYPE *value, source_span *span, parser *p);
}

%code {
#include <string.h>

#define YYLLOC_DEFAULT(result, parts, count)                                          \
    ((result) = (source_span){&p->tree->file,                                         \
                              (count) ? YYRHSLOC(parts, 1).begin : YYRHSLOC(parts, 0).end, \
                              YYRHSLOC(parts, count).end})

#define NODE(result, kind, span, a, b, c)                     \
    do {                                                      \
        if (!((result) = parser_node(p, kind, span, a, b, c))) \
            YYABORT;                                          \
    } while (0)

#define BINARY(result, kind, operator, span, a, b) \
    do {                                           \
        NODE(result, kind, span, a, b, NULL);      \
        (result)->op = (operator);                 \
    } while (0)

#define REFUSE(span, ...)                  \
    do {                                   \
        parser_fail(p, span, __VA_ARGS__); \
        YYABORT;                           \
    } while (0)

static void grammar_error(const source_span *span, parser *p, const char *reason);
static const ast_list no_items = {NULL, NULL};
}

%initial-action { @$ = (source_span){&p->tree->file, 0, 0}; }

%union {
    ast *node;
    ast_list list;
    ast_operator op;
}

%token END 0 "the end of the input" NEWLINE "the end of the line" DOTS "'..'"
%token <node> NAME "a name" NUMBER "a number" STRING "a string"
%token <op> COMPARE "a comparison"
%token LET "'let'" PARAM "'param'" FN "'fn'" RETURN "'return'" DOMAIN "'domain'" SCHEME "'scheme'"
%token PROBLEM "'problem'" ON "'on'" AT "'at'" WHERE "'where'" BOUNDARY "'boundary'"
%token ELSEWHERE "'elsewhere'" IF "'if'" THEN "'then'" ELSE "'else'" FOR "'for'" IN "'in'"
%token WHILE "'while'" BREAK "'break'" CONTINUE "'continue'" IMPORT "'import'"
%token AND "'and'" OR "'or'" NOT "'not'" TRUE "'true'" FALSE "'false'"
%token UNKNOWN "'unknown'"

%type <node> statement definition block conditional pattern parameter equation qualifier coordinates part argument link
%type <node> expression disjunction conjunction negation comparison range sum product unary power
%type <node> postfix primary
%type <list> statements ended_statements patterns parameters some_parameters names equations
%type <list> ended_equations parts arguments some_arguments items some_items links

%%

script: statements { p->tree->statements = $1.first; };

separator: NEWLINE | ';';
optional_comma: %empty | ',';

statements:
  ended_statements
| ended_statements statement { $$ = parser_append($1, $2); };

ended_statements:
  %empty                               { $$ = no_items; }
| ended_statements separator
| ended_statements statement separator { $$ = parser_append($1, $2); };

block: '{' statements '}' { NODE($$, AST_BLOCK, @$, $2.first, NULL, NULL); };

statement:
  definition
| PARAM NAME '=' expression                  { NODE($$, AST_PARAM, @$, $2, $4, NULL); }
| DOMAIN NAME '=' expression                 { NODE($$, AST_DOMAIN, @$, $2, $4, NULL); }
| SCHEME NAME '=' expression                 { NODE($$, AST_SCHEME, @$, $2, $4, NULL); }
| FN NAME '(' parameters ')' block           { NODE($$, AST_FUNCTION, @$, $2, $4.first, $6); }
| conditional
| FOR pattern IN expression block            { NODE($$, AST_FOR, @$, $2, $4, $5); }
| WHILE expression block                     { NODE($$, AST_WHILE, @$, $2, $3, NULL); }
| BREAK                                      { NODE($$, AST_BREAK, @$, NULL, NULL, NULL); }
| CONTINUE                                   { NODE($$, AST_CONTINUE, @$, NULL, NULL, NULL); }
| RETURN                                     { NODE($$, AST_RETURN, @$, NULL, NULL, NULL); }
| RETURN expression                          { NODE($$, AST_RETURN, @$, $2, NULL, NULL); }
| IMPORT NAME                                { NODE($$, AST_IMPORT, @$, $2, NULL, NULL); }
| IMPORT STRING                              { NODE($$, AST_IMPORT, @$, $2, NULL, NULL); }
| expression                                 { NODE($$, AST_EXPRESSION, @$, $1, NULL, NULL); }
| expression '=' expression {
    if ($1->kind == AST_INDEX)
        REFUSE(@1, "a list never changes; build a new one, with append for instance");
    if ($1->kind != AST_NAME)
        REFUSE(@1, "only a name can be assigned to; a function is defined by 'let f(a) = ...', "
                   "and an equation belongs in a problem");
    NODE($$, AST_ASSIGN, @$, $1, $3, NULL);
}
| PROBLEM NAME '(' names ')' ON expression '{' equations '}' {
    NODE($$, AST_PROBLEM, @2, $4.first, $7, $9.first);
    $$->text = $2->text;
}
| PROBLEM NAME '(' names ')' '{' equations '}' {
    NODE($$, AST_PROBLEM, @2, $4.first, NULL, $7.first);
    $$->text = $2->text;
};

definition:
  LET pattern '=' expression                 { NODE($$, AST_LET, @$, $2, $4, NULL); }
| LET NAME '(' parameters ')' '=' expression { NODE($$, AST_FUNCTION, @$, $2, $4.first, $7); };

conditional:
  IF expression block                  { NODE($$, AST_IF, @$, $2, $3, NULL); }
| IF expression block ELSE block       { NODE($$, AST_IF, @$, $2, $3, $5); }
| IF expression block ELSE conditional { NODE($$, AST_IF, @$, $2, $3, $5); };

pattern:
  NAME
| '[' patterns optional_comma ']' { NODE($$, AST_LIST, @$, $2.first, NULL, NULL); };

patterns:
  pattern              { $$ = parser_append(no_items, $1); }
| patterns ',' pattern { $$ = parser_append($1, $3); };

parameters: %empty { $$ = no_items; } | some_parameters optional_comma;

some_parameters:
  parameter                     { $$ = parser_append(no_items, $1); }
| some_parameters ',' parameter { $$ = parser_append($1, $3); };

parameter:
  NAME                { $$ = $1; $$->kind = AST_PARAMETER; }
| NAME '=' expression { $$ = $1; $$->kind = AST_PARAMETER; $$->a = $3; };

names:
  NAME           { $$ = parser_append(no_items, $1); }
| names ',' NAME { $$ = parser_append($1, $3); };

equations:
  ended_equations
| ended_equations equation { $$ = parser_append($1, $2); };

ended_equations:
  %empty                             { $$ = no_items; }
| ended_equations separator
| ended_equations equation separator { $$ = parser_append($1, $2); };

equation:
  definition
| UNKNOWN names                       { NODE($$, AST_UNKNOWN, @$, $2.first, NULL, NULL); }
| expression '=' expression           { NODE($$, AST_EQUATION, @$, $1, $3, NULL); }
| expression '=' expression qualifier { NODE($$, AST_EQUATION, @$, $1, $3, $4); }
| expression {
    $$ = $1;
    REFUSE(@1, "an equation needs one '='; to continue the previous line, end it with the operator");
};

qualifier:
  ON parts                  { NODE($$, AST_ON, @$, $2.first, NULL, NULL); }
| ON parts WHERE expression { NODE($$, AST_ON, @$, $2.first, $4, NULL); }
| ELSEWHERE                 { NODE($$, AST_ELSEWHERE, @$, NULL, NULL, NULL); }
| AT coordinates            { $$ = $2; $$->span = @$; };

coordinates:
  NAME '=' expression                 { NODE($$, AST_AT, @$, $1, $3, NULL); }
| NAME '=' expression ',' coordinates { NODE($$, AST_AT, @$, $1, $3, $5); };

parts:
  part           { $$ = parser_append(no_items, $1); }
| parts ',' part { $$ = parser_append($1, $3); };

part: postfix | BOUNDARY { NODE($$, AST_BOUNDARY, @$, NULL, NULL, NULL); };

expression:
  disjunction
| IF expression THEN expression ELSE expression { NODE($$, AST_CHOICE, @$, $2, $4, $6); };

disjunction: conjunction | disjunction OR conjunction { BINARY($$, AST_LOGIC, OP_OR, @$, $1, $3); };
conjunction: negation | conjunction AND negation { BINARY($$, AST_LOGIC, OP_AND, @$, $1, $3); };
negation: comparison | NOT negation { NODE($$, AST_NOT, @$, $2, NULL, NULL); };
comparison: range | range links { NODE($$, AST_COMPARISON, @$, $1, $2.first, NULL); };

links:
  link       { $$ = parser_append(no_items, $1); }
| links link { $$ = parser_append($1, $2); };

link: COMPARE range { BINARY($$, AST_LINK, $1, @$, $2, NULL); };

range: sum | sum DOTS sum { NODE($$, AST_RANGE, @$, $1, $3, NULL); };

sum:
  product
| sum '+' product { BINARY($$, AST_ARITHMETIC, OP_ADD, @$, $1, $3); }
| sum '-' product { BINARY($$, AST_ARITHMETIC, OP_SUBTRACT, @$, $1, $3); };

product:
  unary
| product '*' unary { BINARY($$, AST_ARITHMETIC, OP_MULTIPLY, @$, $1, $3); }
| product '/' unary { BINARY($$, AST_ARITHMETIC, OP_DIVIDE, @$, $1, $3); }
| product '%' unary { BINARY($$, AST_ARITHMETIC, OP_REMAINDER, @$, $1, $3); };

unary:
  power
| '-' unary { NODE($$, AST_NEGATE, @$, $2, NULL, NULL); }
| '+' unary { $$ = $2; };

power: postfix | postfix '^' unary { BINARY($$, AST_ARITHMETIC, OP_POWER, @$, $1, $3); };

postfix:
  primary
| postfix '(' arguments ')' {
    if ($1->kind == AST_NUMBER)
        REFUSE(@$, "a product needs '*': write %g*(...)", $1->number);
    if ($1->kind == AST_IMAGINARY)
        REFUSE(@$, "a product needs '*': write %gi*(...)", $1->number);
    NODE($$, AST_CALL, @$, $1, $3.first, NULL);
}
| postfix '[' expression ']' { NODE($$, AST_INDEX, @$, $1, $3, NULL); }
| postfix '.' NAME           { NODE($$, AST_MEMBER, @$, $1, NULL, NULL); $$->text = $3->text; }
| postfix '\''               { NODE($$, AST_PRIME, @$, $1, NULL, NULL); };

primary:
  NAME | NUMBER | STRING
| TRUE               { NODE($$, AST_BOOLEAN, @$, NULL, NULL, NULL); $$->number = 1; }
| FALSE              { NODE($$, AST_BOOLEAN, @$, NULL, NULL, NULL); }
| '(' expression ')' { $$ = $2; }
| '[' items ']'      { NODE($$, AST_LIST, @$, $2.first, NULL, NULL); };

items: %empty { $$ = no_items; } | some_items optional_comma;

some_items:
  expression                { $$ = parser_append(no_items, $1); }
| some_items ',' expression { $$ = parser_append($1, $3); };

arguments: %empty { $$ = no_items; } | some_arguments optional_comma;

some_arguments:
  argument                    { $$ = parser_append(no_items, $1); }
| some_arguments ',' argument { $$ = parser_append($1, $3); };

argument:
  expression          { NODE($$, AST_ARGUMENT, @$, $1, NULL, NULL); }
| NAME '=' expression { NODE($$, AST_ARGUMENT, @$, $3, NULL, NULL); $$->text = $1->text; };

%%

/* Bison calls this only when its stack is exhausted. */
static void grammar_error(const source_span *span, parser *p, const char *reason)
{
    (void)reason;
    parser_fail(p, *span, "this expression is nested too deeply");
}

static bool expects(const yysymbol_kind_t *expected, int count, yysymbol_kind_t symbol)
{
    for (int i = 0; i < count; i++)
        if (expected[i] == symbol)
            return true;
    return false;
}

/* Lists what could come next, leaving out the operators that could extend any expression. */
static void describe_expected(message *out, const yysymbol_kind_t *expected, int count)
{
    if (expects(expected, count, YYSYMBOL_NUMBER)) {
        message_add(out, expects(expected, count, YYSYMBOL_LET) ? "a statement" : "a value");
        return;
    }
    const bool after_value = expects(expected, count, YYSYMBOL_DOTS) ||
                             expects(expected, count, YYSYMBOL_COMPARE);
    if (after_value)
        message_add(out, "an operator");
    for (int i = 0; i < count; i++) {
        const char *name = yysymbol_name(expected[i]);
        const bool extends = strstr("'+' '-' '*' '/' '%' '^' '(' '[' '.' '\\'' '..' 'and' 'or' "
                                    "a comparison", name) != NULL;
        if (!(after_value && extends) && expected[i] != YYSYMBOL_YYEOF && strcmp(name, "';'") != 0)
            message_add(out, "%s%s", out->length ? " or " : "", name);
    }
}

static const char *advice(const parser *p, bool wants_value, bool wants_name)
{
    const bool starts_value = p->token == TOKEN_NAME || p->token == TOKEN_NUMBER;
    const bool ends_value = p->previous == TOKEN_NAME || p->previous == TOKEN_NUMBER ||
                            p->previous == ')';
    if (p->token == TOKEN_IF && wants_value)
        return "put brackets around it: 2 * (if c then a else b)";
    if (p->token == TOKEN_UNKNOWN)
        return "an unknown constant is declared inside a problem";
    if (p->token == TOKEN_LET && wants_value)
        return "'let' starts a statement, so put it on a line of its own";
    if (p->token >= TOKEN_LET && wants_name)
        return "this word is reserved, so it cannot be a name";
    if (starts_value && ends_value)
        return "a product needs '*', as in 2*x";
    if (p->token == '=' && ends_value)
        return "equality is tested with '=='";
    if ((p->token == '*' || p->token == '/') && p->previous == TOKEN_NEWLINE)
        return "to continue the previous line, end it with the operator";
    if (p->token == '\'' && wants_value)
        return "a string takes double quotes";
    return NULL;
}

static int yyreport_syntax_error(const yypcontext_t *context, parser *p)
{
    yysymbol_kind_t expected[YYNTOKENS];
    const int count = yypcontext_expected_tokens(context, expected, YYNTOKENS);
    if (count < 0)
        return count;
    const source_span span = *yypcontext_location(context);
    const source_span open = {span.file, p->depth ? p->brackets[p->depth - 1] : 0, 0};
    p->tree->cut_short = p->token == TOKEN_END;
    if (p->token == TOKEN_END && p->depth > 0) {
        parser_fail(p, open, "this '%c' is never closed", span.file->text[open.begin]);
        return 0;
    }

    message wanted = {.length = 0};
    describe_expected(&wanted, expected, count);
    if (p->token == TOKEN_END || p->token == TOKEN_NEWLINE)
        parser_fail(p, span, "expected %s, but found %s", wanted.text,
                    yysymbol_name(yypcontext_token(context)));
    else
        parser_fail(p, span, "expected %s, but found '%.*s'", wanted.text,
                    (int)(span.end - span.begin), span.file->text + span.begin);

    const char *hint = advice(p, expects(expected, count, YYSYMBOL_NUMBER),
                              expects(expected, count, YYSYMBOL_NAME));
    if (p->depth > 0 && span.file->text[open.begin] != '{' &&
        memchr(span.file->text + open.begin, '\n', span.begin - open.begin)) {
        message_add(p->error, "note: the '%c' at ", span.file->text[open.begin]);
        message_add_place(p->error, open);
        message_add(p->error, " is still open\n");
    } else if (hint) {
        message_add(p->error, "note: %s\n", hint);
    }
    return 0;
}
