/* A text cut into rows of cells, with no view yet of what they mean. */
#ifndef RUNTIME_SHEET_H
#define RUNTIME_SHEET_H

#include "base/base.h"

/* Separators besides single characters: any blanks, and the same except in lines of words, which
 * only two blanks in a row part. */
enum { BY_SPACES = ' ', BY_WIDE_SPACES = '\v' };

typedef struct {
    size_t line;
    size_t first, count; /* its cells, */
    size_t width;        /* and how many there are up to the last that is not empty */
    bool comment;        /* its mark has been taken off */
} sheet_row;

typedef struct {
    char separator;
    sheet_row *rows; /* none is blank */
    size_t row_count;
    const char **cells; /* trimmed */
    char *text;
    size_t open_quote; /* the line of a quote that never closes, or 0 */
} sheet;

/* A spreadsheet's first line "sep=;" decides it. */
char guess_separator(const char *text);

/* False when memory runs out. Free the sheet either way. */
bool sheet_split(const char *text, char separator, sheet *out);
void sheet_free(sheet *s);

static inline const char *sheet_cell(const sheet *s, const sheet_row *row, size_t column)
{
    return column < row->count ? s->cells[row->first + column] : "";
}

#endif
