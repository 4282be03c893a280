/* Output and strings. */
#include <math.h>
#include <string.h>

#include "builtins/library.h"
#include "core/ranks.h"
#include "interp/print.h"
#include "values/complex.h"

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

static bool wants_whole(conversion c)
{
    return c.letter == 'd' || c.letter == 'i';
}

static void write_real(conversion c, double number, FILE *out)
{
    message pattern = {.length = 0};
    message_add(&pattern, "%%%s*.*%c", c.flags, wants_whole(c) ? 'f' : c.letter);
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wformat-nonliteral" /* built from checked parts just above */
    fprintf(out, pattern.text, c.width, wants_whole(c) ? 0 : c.precision, number + 0.0);
#pragma GCC diagnostic pop
}

static void write_padded(conversion c, int most, value text, FILE *out)
{
    fprintf(out, "%*.*s", strchr(c.flags, '-') ? -c.width : c.width, most, text.string->text);
}

/* The precision is that of each part, and the width that of the whole. */
static bool write_complex(fcs_state *state, conversion c, value v, FILE *out)
{
    const double imaginary = scalar_part(v, IMAGINARY_PART).number;
    conversion part = c;
    part.width = 0;
    text_stream stream;
    REQUIRE(text_open(state, &stream));
    write_real(part, scalar_part(v, REAL_PART).number, stream.file);
    fputs(imaginary < 0 ? " - " : " + ", stream.file);
    (void)snprintf(part.flags, sizeof part.flags, "%s", strchr(c.flags, '#') ? "#" : "");
    write_real(part, fabs(imaginary), stream.file);
    fputs("i", stream.file);
    REQUIRE(text_close(state, &stream, true, &v));
    write_padded(c, -1, v, out);
    return true;
}

static bool convert(const invocation *call, size_t i, conversion c, FILE *out)
{
    value v = call->arguments[i].value;
    if (c.letter == 's') {
        REQUIRE(capture(call, i, write_argument, &v));
        write_padded(c, c.precision, v, out);
        return true;
    }
    bool fits = is_scalar_number(v);
    for (size_t k = 0; fits && wants_whole(c) && k < COMPLEX_PARTS; k++)
        fits = scalar_part(v, k).number == floor(scalar_part(v, k).number);
    if (!fits)
        return FAIL(call->state, call->arguments[i].span, "%%%c needs a %snumber, but this is %s",
                    c.letter, wants_whole(c) ? "whole " : "",
                    is_scalar_number(v) ? "a fraction" : value_description(v));
    if (v.kind == VALUE_COMPLEX)
        return write_complex(call->state, c, v, out);
    write_real(c, v.number, out);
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
