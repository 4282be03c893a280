/* Source text, spans of it, and the underlined excerpts that diagnostics show. */
#ifndef LANG_SOURCE_H
#define LANG_SOURCE_H

#include <stdarg.h>
#include <stddef.h>

typedef struct {
    char *name;
    char *text; /* ends in a NUL */
    size_t length;
} source_file;

typedef struct {
    const source_file *file; /* NULL where there is no place to show */
    size_t begin, end;       /* byte offsets */
} source_span;

/* A message under construction. It has a fixed size so that reporting cannot fail. */
typedef struct {
    char text[4096];
    size_t length;
} message;

#define PRINTF_LIKE(format_index, first) __attribute__((format(printf, format_index, first)))

void message_clear(message *out);
void message_add(message *out, const char *format, ...) PRINTF_LIKE(2, 3);
void message_add_list(message *out, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

/* Adds "file:line:column". Columns count characters, not bytes. */
void message_add_place(message *out, source_span span);

/* Adds "file:line:column: severity: text", then the source line with the span underlined. */
void message_add_report(message *out, source_span span, const char *severity, const char *format,
                        va_list arguments) PRINTF_LIKE(4, 0);

#endif
