/* Numbers as spreadsheets and instruments write them. */
#ifndef RUNTIME_TABLE_NUMBERS_H
#define RUNTIME_TABLE_NUMBERS_H

#include <stdbool.h>
#include <stddef.h>

/* `mark` is the decimal point or comma. Spaces and apostrophes may part thousands, and with
 * `grouped` the other mark may. False unless the whole text is a finite number. */
bool number_read(const char *text, size_t length, char mark, bool grouped, double *out);

typedef enum { CELL_EMPTY, CELL_MISSING, CELL_NUMBER, CELL_TEXT } cell_kind;

/* A number under either mark counts. A missing value is a word such as NaN or #N/A. */
cell_kind kind_of_cell(const char *text);

#endif
