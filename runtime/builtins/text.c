/* Output and strings. */
#include <math.h>
#include <string.h>

#include "builtins/library.h"
#include "core/ranks.h"
#include "interp/print.h"

static bool print(const invocation *call, value *out)
{
    (void)out;
    text_stream line;
    REQUIRE(text_open(call->state, &line));
    bool written = true;
    for (size_t i = 0; i < call->count && written; i++) {
        fputs(i ? " " : "", line.file);
        written = value_print(call->state, line.file, call->arguments[i].value);
    }
    fputs("\n", line.file);
    return text_emit(call->state, &line, written) && ranks_meet(call->state);
}

typedef struct {
    char flags[8];
    int width, precision; /* the precision is negative where none is given */
    char letter;
} conversion;

static int read_digits(const char **cursor)
{
    int number = 0;
    for (int digits = 0; digits < 3 && **cursor >= '0' && **cursor <= '9'; digits++)
        number = 10 * number + (*(*cursor)++ - '0');
    return number;
}

/* Reads what follows a '%'. */
static bool read_conversion(const char **cursor, conversion *c)
{
    *c = (conversion){.precision = -1};
    for (size_t i = 0; i + 1 < sizeof c->flags && **cursor && strchr("-+ 0#", **cursor); i++)
        c->flags[i] = *(*cursor)++;
    c->width = read_digits(cursor);
    if (**cursor == '.') {
        (*cursor)++;
        c->precision = read_digits(cursor);
    }
    c->letter = *(*cursor)++;
    return c->letter && strchr("dieEfgGs", c->letter);
}

typedef bool (*text_writer)(const invocation *call, size_t i, FILE *out);

static bool capture(const invocation *call, size_t i, text_writer write, value *out)
{
    text_stream stream;
    return text_open(call->state, &stream) &&
           text_close(call->state, &stream, write(call, i, stream.file), out);
}

static bool write_argument(const invocation *call, size_t i, FILE *out)
{
    return value_print(call->state, out, call->arguments[i].value);
}

static bool convert(const invocation *call, size_t i, conversion c, FILE *out)
{
    value v = call->arguments[i].value;
    if (c.letter == 's') {
        REQUIRE(capture(call, i, write_argument, &v));
        fprintf(out, "%*.*s", strchr(c.flags, '-') ? -c.width : c.width, c.precision,
                v.string->text);
        return true;
    }
    const bool whole = c.letter == 'd' || c.letter == 'i';
    if (v.kind != VALUE_NUMBER || (whole && v.number != floor(v.number)))
        return FAIL(call->state, call->arguments[i].span, "%%%c needs a %snumber, but this is %s",
                    c.letter, whole ? "whole " : "",
                    v.kind == VALUE_NUMBER ? "a fraction" : value_description(v));
    message pattern = {.length = 0};
    message_add(&pattern, "%%%s*.*%c", c.flags, whole ? 'f' : c.letter);
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral" /* built from checked parts just above */
    fprintf(out, pattern.text, c.width, whole ? 0 : c.precision, v.number + 0.0);
#pragma GCC diagnostic pop
    return true;
}

static bool write_formatted(const invocation *call, size_t next, FILE *out)
{
    const source_span span = call->arguments[0].span;
    for (const char *cursor = call->arguments[0].value.string->text; *cursor;) {
        if (*cursor != '%' || *++cursor == '%') {
            fputc(*cursor++, out);
            continue;
        }
        conversion c;
        if (!read_conversion(&cursor, &c))
            return FAIL(call->state, span,
                        "a '%%' here must start %%d, %%e, %%f, %%g, %%s or %%%%, with a width and "
                        "precision below 1000");
        if (next == call->count)
            return FAIL(call->state, span, "this pattern needs more values than the %zu given",
                        call->count - 1);
        REQUIRE(convert(call, next++, c, out) &&
                check_string_size(call->state, (size_t)ftell(out)));
    }
    return next == call->count ||
           FAIL(call->state, call->arguments[next].span, "the pattern has no place for this value");
}

static bool format(const invocation *call, value *out)
{
    return need_kind(call, 0, VALUE_STRING, "a string") && capture(call, 1, write_formatted, out);
}

static bool assert_true(const invocation *call, value *out)
{
    (void)out;
    REQUIRE(need_kind(call, 0, VALUE_BOOLEAN, "true or false"));
    if (call->arguments[0].value.boolean)
        return true;
    if (!is_given(call, 1))
        return FAIL(call->state, call->arguments[0].span, "assertion failed");
    value text;
    return capture(call, 1, write_argument, &text) &&
           FAIL(call->state, call->arguments[0].span, "assertion failed: %.2000s",
                text.string->text);
}

static bool clock_seconds(const invocation *call, value *out)
{
    *out = number_value(team_max(call->state->team, wall_seconds()));
    return true;
}

const builtin text_builtins[] = {{"print", {"a"}, 0, print, .variadic = true},
                                 {"format", {"pattern"}, 1, format, .variadic = true},
                                 {"assert", {"condition", "message"}, 1, assert_true},
                                 {"clock", {NULL}, 0, clock_seconds},

                                 {NULL}};
