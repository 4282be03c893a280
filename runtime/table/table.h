/* Tables: named columns, read from a text file. */
#ifndef RUNTIME_TABLE_H
#define RUNTIME_TABLE_H

#include "values/value.h"

/* `path` is only for messages. A separator or a decimal mark of 0 is found from the text. */
bool table_parse(fcs_state *state, const char *path, const char *bytes, size_t count,
                 char separator, char mark, source_span span, value *out);

/* A column is a list of numbers, or of strings if it has none. A flaw in it is reported here. */
bool table_named(fcs_state *state, const table *t, const char *name, source_span span, value *out);
bool table_item(fcs_state *state, const table *t, value index, source_span span, value *out);

void table_print(FILE *out, const table *t);

#endif
