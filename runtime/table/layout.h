/* Which rows of a sheet are the header and the data, and how the numbers are written. */
#ifndef RUNTIME_TABLE_LAYOUT_H
#define RUNTIME_TABLE_LAYOUT_H

#include "lang/source.h"
#include "table/sheet.h"

typedef struct {
    bool used, numeric; /* by the later rows */
} column_traits;

typedef struct {
    sheet sheet;
    size_t width;
    column_traits *columns;
    const sheet_row *header, *above; /* may be NULL; with two rows, the lower may hold units */
    const sheet_row *first, *end;    /* the data, with comments among them */
    char mark;                       /* the decimal one */
    bool grouped;                    /* the other one parts thousands */
    bool mixed;                      /* both are in use, and no number is in doubt */
    message fault;                   /* empty if the table can be read */
} table_layout;

/* A separator or a mark of 0 is found from the text. False when memory runs out. Free the layout
 * either way. */
bool layout_find(const char *text, char separator, char mark, table_layout *out);
void layout_free(table_layout *l);

#endif
