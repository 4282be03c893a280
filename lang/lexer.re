/* The lexer. It also decides which newlines end a statement, which keeps the grammar LALR(1). */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "grammar.h"
#include "lang/encoding.h"
#include "parser.h"

/*!re2c
    re2c:define:YYCTYPE = "unsigned char";
    re2c:define:YYCURSOR = cursor;
    re2c:define:YYMARKER = marker;
    re2c:yyfill:enable = 0;

    blank    = [ \t\r\f] | "\xC2\xA0" | "\xE2\x80" [\x82-\x8B\xAF]; /* with the typographic spaces */
    comment  = "#" [^\n\x00]*;
    digit    = [0-9];
    greek    = "\xCE" [\x91-\xBF] | "\xCF" [\x80-\xB5] | "\xC2\xB5";
    letter   = [A-Za-z_] | greek;
    name     = letter (letter | digit)*;
    exponent = [eE] [+-]? digit+;
    number   = (digit+ ("." digit*)? | "." digit+) exponent?;
    string   = ["] ([^"\\\n\x00] | [\\] [^\n\x00])* ["];
    wide     = [\xC2-\xDF] [\x80-\xBF] | [\xE0-\xEF] [\x80-\xBF]{2} | [\xF0-\xF4] [\x80-\xBF]{3};
*/

static const char *text_of(source_span span)
{
    return span.file->text + span.begin;
}

static int length_of(source_span span)
{
    return (int)(span.end - span.begin);
}

static int refuse(parser *p, source_span span, const char *reason)
{
    parser_fail(p, span, "%s", reason);
    return TOKEN_GRAMMAR_error;
}

static int out_of_memory(parser *p)
{
    p->status = SYNTAX_NO_MEMORY;
    return TOKEN_GRAMMAR_error;
}

static int read_name(parser *p, source_span span, GRAMMAR_STYPE *value)
{
    value->node = parser_node(p, AST_NAME, span, NULL, NULL, NULL);
    if (!value->node)
        return out_of_memory(p);
    value->node->text = names_intern(p->names, text_of(span), span.end - span.begin);
    return value->node->text ? TOKEN_NAME : out_of_memory(p);
}

static int read_number(parser *p, ast_kind kind, source_span span, GRAMMAR_STYPE *value)
{
    value->node = parser_node(p, kind, span, NULL, NULL, NULL);
    if (!value->node)
        return out_of_memory(p);
    value->node->number = strtod(text_of(span), NULL);
    return isinf(value->node->number) ? refuse(p, span, "this number is too large") : TOKEN_NUMBER;
}

static int read_string(parser *p, source_span span, GRAMMAR_STYPE *value)
{
    static const char escapes[] = "nt\"\\", meanings[] = "\n\t\"\\";
    value->node = parser_node(p, AST_STRING, span, NULL, NULL, NULL);
    char *out = value->node ? calloc(span.end - span.begin, 1) : NULL;
    if (!out)
        return out_of_memory(p);
    value->node->text = out;
    for (size_t i = span.begin + 1; i + 1 < span.end; i++) {
        char byte = span.file->text[i];
        if (byte == '\\') {
            const char *escape = strchr(escapes, span.file->text[++i]);
            if (!escape)
                return refuse(p, (source_span){span.file, i - 1, i + 1},
                              "unknown escape; a string may hold \\n, \\t, \\\" and \\\\");
            byte = meanings[escape - escapes];
        }
        *out++ = byte;
    }
    return TOKEN_STRING;
}

/* "2x": a number runs into a name. */
static int refuse_juxtaposition(parser *p, source_span span)
{
    const char *text = text_of(span);
    const int digits = (int)strspn(text, "0123456789.");
    parser_fail(p, span, "a product needs '*': write %.*s*%.*s", digits, text,
                length_of(span) - digits, text + digits);
    return TOKEN_GRAMMAR_error;
}

static int refuse_lookalike(parser *p, source_span span, const char *what, const char *advice)
{
    parser_fail(p, span, "unexpected character '%.*s' (U+%04X), which is %s; %s", length_of(span),
                text_of(span), character_code(text_of(span)), what, advice);
    return TOKEN_GRAMMAR_error;
}

static int refuse_character(parser *p, source_span span)
{
    const unsigned code = character_code(text_of(span));
    if (code < ' ' || code == 0x7F)
        parser_fail(p, span, "unexpected byte 0x%02X; a script must be text", code);
    else if (code < 0x80)
        parser_fail(p, span, "unexpected character '%c'", (int)code);
    else
        return refuse_lookalike(p, span, "not a Latin or Greek letter", "retype it in plain ASCII");
    return TOKEN_GRAMMAR_error;
}

static int open_bracket(parser *p, source_span span, int token)
{
    if (p->depth == MAX_BRACKETS)
        return refuse(p, span, "brackets are nested too deeply");
    p->brackets[p->depth++] = span.begin;
    return token;
}

static int close_bracket(parser *p, int token)
{
    p->depth -= p->depth > 0;
    return token;
}

static bool inside_parentheses(const parser *p)
{
    return p->depth > 0 && p->tree->file.text[p->brackets[p->depth - 1]] != '{';
}

static bool assignment_follows(const unsigned char *cursor)
{
    cursor += strspn((const char *)cursor, " \t");
    return cursor[0] == '=' && cursor[1] != '=';
}

static bool else_follows(const unsigned char *cursor)
{
    const unsigned char *marker = cursor;
    for (;;) {
        /*!re2c
            blank | comment | "\n" { continue; }
            "else"                 { return true; }
            name                   { return false; }
            *                      { return false; }
        */
    }
}

static bool statement_continues(const parser *p)
{
    switch (p->token) {
    case '+': case '-': case '*': case '/': case '%': case '^': case '=': case ',':
    case TOKEN_COMPARE: case TOKEN_DOTS: case TOKEN_AND: case TOKEN_OR:
    case TOKEN_THEN: case TOKEN_ELSE: case TOKEN_NEWLINE:
        return true;
    default:
        return inside_parentheses(p) || else_follows(p->cursor);
    }
}

static const struct {
    const char *spelling;
    int token;
} words[] = {
    {"let", TOKEN_LET},           {"param", TOKEN_PARAM},   {"fn", TOKEN_FN},
    {"return", TOKEN_RETURN},     {"domain", TOKEN_DOMAIN}, {"scheme", TOKEN_SCHEME},
    {"problem", TOKEN_PROBLEM},   {"on", TOKEN_ON},         {"at", TOKEN_AT},
    {"boundary", TOKEN_BOUNDARY}, {"where", TOKEN_WHERE},   {"elsewhere", TOKEN_ELSEWHERE},
    {"if", TOKEN_IF},             {"then", TOKEN_THEN},     {"else", TOKEN_ELSE},
    {"for", TOKEN_FOR},           {"in", TOKEN_IN},         {"while", TOKEN_WHILE},
    {"continue", TOKEN_CONTINUE}, {"break", TOKEN_BREAK},   {"import", TOKEN_IMPORT},
    {"and", TOKEN_AND},           {"or", TOKEN_OR},         {"not", TOKEN_NOT},
    {"true", TOKEN_TRUE},         {"false", TOKEN_FALSE}};

const char *syntax_keyword(size_t i)
{
    return i < sizeof words / sizeof *words ? words[i].spelling : NULL;
}

bool syntax_is_name(const char *text)
{
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcmp(words[i].spelling, text) == 0)
            return false;
    const unsigned char *cursor = (const unsigned char *)text, *marker = cursor;
    /*!re2c
        name { return *cursor == 0; }
        *    { return false; }
    */
}

/* 'unknown' is not reserved. It is a keyword only where it starts a line in braces, before a name. */
static bool declares_unknown(const parser *p, source_span span)
{
    static const char word[] = "unknown";
    const bool starts_line = p->token == TOKEN_NEWLINE || p->token == ';' || p->token == '{';
    if (!starts_line || p->depth == 0 || length_of(span) != (int)strlen(word) ||
        strncmp(text_of(span), word, strlen(word)) != 0)
        return false;
    const unsigned char *cursor = p->cursor, *marker = cursor;
    /*!re2c
        blank+ letter { return true; }
        *             { return false; }
    */
}

/* A reserved word is a plain name after '.' and where it names an argument. */
static int read_word(parser *p, source_span span, GRAMMAR_STYPE *value)
{
    if (p->token == '.' || (inside_parentheses(p) && assignment_follows(p->cursor)))
        return read_name(p, span, value);
    if (declares_unknown(p, span))
        return TOKEN_UNKNOWN;
    const size_t length = span.end - span.begin;
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strncmp(words[i].spelling, text_of(span), length) == 0 && !words[i].spelling[length])
            return words[i].token;
    return read_name(p, span, value);
}

static int comparison(GRAMMAR_STYPE *value, ast_operator op)
{
    value->op = op;
    return TOKEN_COMPARE;
}

static int scan(parser *p, GRAMMAR_STYPE *value, source_span *span)
{
    const source_file *file = &p->tree->file;
    const unsigned char *const start = (const unsigned char *)file->text;
    const unsigned char *cursor = p->cursor, *marker = cursor;
#define HERE (p->cursor = cursor, span->end = (size_t)(cursor - start), *span)
    for (;;) {
        *span = (source_span){file, (size_t)(cursor - start), 0};
        /*!re2c
            blank+ | comment { continue; }
            "\n"          { (void)HERE; if (statement_continues(p)) continue; return TOKEN_NEWLINE; }
            "\x00"        { cursor--; (void)HERE; return TOKEN_END; }
            name          { return read_word(p, HERE, value); }
            number        { return read_number(p, AST_NUMBER, HERE, value); }
            digit+ / ".." { return read_number(p, AST_NUMBER, HERE, value); }
            number "i"    { return read_number(p, AST_IMAGINARY, HERE, value); }
            number name   { return refuse_juxtaposition(p, HERE); }
            string        { return read_string(p, HERE, value); }
            ["]           { return refuse(p, HERE, "this string has no closing quote on its line"); }
            "**"          { return refuse(p, HERE, "a power is written with '^', as in x^2"); }
            "&&"          { return refuse(p, HERE, "write 'and' in place of '&&'"); }
            "||"          { return refuse(p, HERE, "write 'or' in place of '||'"); }
            "//"          { return refuse(p, HERE, "a comment starts with '#'"); }
            [+*/-] "="    { return refuse(p, HERE, "write the assignment in full: a = a + 1"); }
            ".."          { (void)HERE; return TOKEN_DOTS; }
            "<"           { (void)HERE; return comparison(value, OP_LESS); }
            "<="          { (void)HERE; return comparison(value, OP_LESS_EQUAL); }
            ">"           { (void)HERE; return comparison(value, OP_GREATER); }
            ">="          { (void)HERE; return comparison(value, OP_GREATER_EQUAL); }
            "=="          { (void)HERE; return comparison(value, OP_EQUAL); }
            "!="          { (void)HERE; return comparison(value, OP_NOT_EQUAL); }
            [([{]         { return open_bracket(p, HERE, cursor[-1]); }
            [)\]}]        { (void)HERE; return close_bracket(p, cursor[-1]); }
            [+*/%^=,;.'-] { (void)HERE; return cursor[-1]; }
            "\xE2\x88\x92" { (void)HERE; return '-'; }
            "\xE2\x80" [\x90-\x95] { return refuse_lookalike(p, HERE, "a dash", "a minus is typed as -"); }
            "\xE2\x80" [\x98-\x9B\xB2] { return refuse_lookalike(p, HERE, "a curly quote or a prime", "type '"); }
            "\xE2\x80" [\x9C-\x9F] { return refuse_lookalike(p, HERE, "a curly quote", "type \""); }
            "\xC3\x97" | "\xC2\xB7" | "\xE2\x8B\x85" { return refuse_lookalike(p, HERE, "a multiplication sign", "type *"); }
            "\xC2" [\xB2\xB3] { return refuse_lookalike(p, HERE, "a superscript", "a power is typed with ^"); }
            wide          { return refuse_character(p, HERE); }
            *             { return refuse_character(p, HERE); }
        */
    }
#undef HERE
}

int grammar_lex(GRAMMAR_STYPE *value, source_span *span, parser *p)
{
    const int token = scan(p, value, span);
    p->previous = p->token;
    p->token = token;
    return token;
}
