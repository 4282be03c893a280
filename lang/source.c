#include "lang/source.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#include "lang/encoding.h"

enum { EXCERPT_REACH = 100 }; /* bytes shown on each side of a place in a very long line */

void message_clear(message *out)
{
    out->length = 0;
    out->text[0] = '\0';
}

void message_add_list(message *out, const char *format, va_list arguments)
{
    const size_t room = sizeof out->text - out->length;
    const int wanted = vsnprintf(out->text + out->length, room, format, arguments);
    if (wanted > 0)
        out->length += (size_t)wanted < room ? (size_t)wanted : room - 1;
}

void message_add(message *out, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    message_add_list(out, format, arguments);
    va_end(arguments);
}

static bool starts_character(char byte)
{
    return ((unsigned char)byte & 0xC0) != 0x80;
}

static bool ends_line(char byte)
{
    return byte == '\n' || byte == '\r' || byte == '\0';
}

void message_add_place(message *out, source_span span)
{
    size_t line = 1, column = 1;
    for (size_t i = 0; i < span.begin; i++) {
        if (span.file->text[i] == '\n') {
            line++;
            column = 1;
        } else if (starts_character(span.file->text[i])) {
            column++;
        }
    }
    message_add(out, "%s:%zu:%zu", span.file->name, line, column);
}

static void add_excerpt(message *out, source_span span)
{
    const char *text = span.file->text;
    size_t first = span.begin, last = span.begin;
    while (first > 0 && text[first - 1] != '\n' &&
           (span.begin - first < EXCERPT_REACH || !starts_character(text[first])))
        first--;
    while (!ends_line(text[last]) &&
           (last - span.begin < EXCERPT_REACH || !starts_character(text[last])))
        last++;

    message_add(out, "%.*s\n", (int)(last - first), text + first);
    for (size_t i = first; i < span.begin; i++)
        if (starts_character(text[i]))
            message_add(out, "%.*s", character_width(character_code(text + i)),
                        text[i] == '\t' ? "\t" : "  ");
    message_add(out, "^");
    for (size_t i = span.begin; i < span.end && i < last; i++)
        if (starts_character(text[i]))
            message_add(out, "%.*s",
                        abs(character_width(character_code(text + i)) - (i == span.begin)), "~~");
    message_add(out, "\n");
}

void message_add_report(message *out, source_span span, const char *severity, const char *format,
                        va_list arguments)
{
    if (span.file) {
        message_add_place(out, span);
        message_add(out, ": ");
    }
    message_add(out, "%s: ", severity);
    message_add_list(out, format, arguments);
    message_add(out, "\n");
    if (span.file)
        add_excerpt(out, span);
}
