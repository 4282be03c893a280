/* Values as text. */
#ifndef RUNTIME_PRINT_H
#define RUNTIME_PRINT_H

#include "values/value.h"

bool value_print(fcs_state *state, FILE *out, value v);

/* Prints a line or a few for a prompt, which say more of a domain, a problem or a field. */
bool value_show(fcs_state *state, value v);

/* A function's name and parameters. */
void print_signature(FILE *out, value callee);

/* A stream that gathers text. It must not move while it is open. */
typedef struct {
    FILE *file;
    char *text;
    size_t length;
} text_stream;

bool text_open(fcs_state *state, text_stream *stream);

/* Each closes the stream, and fails if `written` is false. The text becomes a string, or output. */
bool text_close(fcs_state *state, text_stream *stream, bool written, value *out);
bool text_emit(fcs_state *state, text_stream *stream, bool written);

/* Names a curve or an array by its formula, which is cut with "…" after `longest` bytes. */
bool scalar_label(fcs_state *state, value v, size_t longest, char *out, size_t size);

#endif
