/* Output and strings. */
#include <math.h>
#include <string.h>

#include "builtins/builtin.h"

static bool finish_output(const invocation *call)
{
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           FAIL(call->state, call->span, "cannot write to standard output");
}

static bool print(const invocation *call, value *out)
{
    (void)out;
    if (call->state->check)
        return true;
    for (size_t i = 0; i < call->count; i++) {
        fputs(i ? " " : "", stdout);
        REQUIRE(value_print(call->state, stdout, call->arguments[i].value));
    }
    fputs("\n", stdout);
    return finish_output(call);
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
    char *text = NULL;
    size_t length = 0;
    FILE *stream = open_memstream(&text, &length);
    if (!stream)
        return NO_MEMORY(call->state);
    const bool written = write(call, i, stream), whole = !ferror(stream);
    const bool closed = fclose(stream) == 0;
    const bool made =
        written && (whole && closed && text ? string_new(call->state, text, length, out)
                                            : NO_MEMORY(call->state));
    free(text);
    return made;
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
        REQUIRE(convert(call, next++, c, out));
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
    (void)call;
    *out = number_value(wall_seconds());
    return true;
}

static bool help(const invocation *call, value *out)
{
    (void)out;
    value topic = call->arguments[0].value;
    if (topic.kind == VALUE_STRING) {
        const char *name = NULL;
        REQUIRE(intern_name(call->state, topic.string->text, &name));
        const value *found = scope_own(call->state->builtins, name);
        topic = found ? *found : topic;
    }
    if (topic.kind != VALUE_BUILTIN)
        return WRONG_ARGUMENT(call, 0, "a built-in function or its name");
    if (call->state->check)
        return true;
    const builtin *b = topic.builtin;
    printf("%s(", b->name);
    for (size_t i = 0; i < builtin_parameter_count(b); i++)
        printf("%s%s%s", i ? ", " : "", b->parameters[i],
               i < b->required || b->variadic ? "" : " = ...");
    printf("%s)\n    %s\n", b->variadic ? ", ..." : "", b->help);
    return finish_output(call);
}

const builtin text_builtins[] = {
    {"print",
     {"a"},
     0,
     print,
     "Writes its arguments on one line, with numbers to 15 digits.",
     .variadic = true},
    {"format",
     {"pattern"},
     1,
     format,
     "A string from a pattern with %d, %e, %f, %g and %s, as in C.",
     .variadic = true},
    {"assert",
     {"condition", "message"},
     1,
     assert_true,
     "Stops with an error unless the condition is true."},
    {"clock", {NULL}, 0, clock_seconds, "Wall-clock seconds since some fixed moment."},
    {"help", {"name"}, 1, help, "Describes a built-in function."},
    {NULL}};
