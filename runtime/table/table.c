#include "table/table.h"

#include <math.h>
#include <string.h>

#include "lang/encoding.h"
#include "table/layout.h"
#include "table/numbers.h"

typedef struct {
    value name, above; /* from the header, and from a row over that; may be empty */
    value items;       /* a list, or a string that says why there is none */
} column;

struct table {
    object header;
    size_t rows, count;
    column columns[];
};

static void trace_table(heap *h, const object *self)
{
    const table *t = (const table *)self;
    for (const column *c = t->columns; c < t->columns + t->count; c++) {
        value_mark(h, c->name);
        value_mark(h, c->above);
        value_mark(h, c->items);
    }
}

static const object_type table_type = {trace_table, NULL};

static bool text_value(fcs_state *state, const char *text, value *out)
{
    return string_new(state, text, strlen(text), out);
}

static bool note_flaw(fcs_state *state, const char *path, const sheet_row *row, const char *cell,
                      size_t number, column *out)
{
    message flaw = {.length = 0};
    message_add(&flaw, "in '%s', line %zu: column %zu", path, row->line, number);
    if (out->name.string->length)
        message_add(&flaw, " ('%.60s')", out->name.string->text);
    if (!*cell)
        message_add(&flaw, " has an empty cell");
    else if (kind_of_cell(cell) == CELL_NUMBER)
        message_add(&flaw, " has '%.40s', whose decimal mark is not that of the other numbers",
                    cell);
    else
        message_add(&flaw, " has '%.40s', which is not a number", cell);
    return text_value(state, flaw.text, &out->items);
}

static bool read_column(fcs_state *state, const char *path, const table_layout *l, size_t i,
                        table *t)
{
    const sheet *s = &l->sheet;
    const char *name = l->header ? sheet_cell(s, l->header, i) : "";
    bool numeric = false, worded = false, used = *name;
    for (const sheet_row *row = l->first; row < l->end && !numeric; row++) {
        const cell_kind kind = row->comment ? CELL_EMPTY : kind_of_cell(sheet_cell(s, row, i));
        numeric |= kind == CELL_NUMBER;
        worded |= kind == CELL_TEXT;
        used |= kind != CELL_EMPTY;
    }
    if (!used)
        return true;
    column *out = &t->columns[t->count++];
    list *items = NULL;
    REQUIRE(check_interrupt(state) && text_value(state, name, &out->name) &&
            text_value(state, l->above ? sheet_cell(s, l->above, i) : "", &out->above) &&
            list_new(state, t->rows, &items));
    out->items = list_value(items);
    value *item = items->items;
    for (const sheet_row *row = l->first; row < l->end; item += !row++->comment) {
        const char *cell = sheet_cell(s, row, i);
        if (row->comment)
            continue;
        *item = number_value(0);
        if (worded && !numeric)
            REQUIRE(text_value(state, cell, item));
        else if (!number_read(cell, strlen(cell), l->mark, l->grouped, &item->number) &&
                 !(l->mixed && number_read(cell, strlen(cell), l->mark == '.' ? ',' : '.', true,
                                           &item->number)))
            return note_flaw(state, path, row, cell, t->count - 1, out);
    }
    return true;
}

static bool build(fcs_state *state, const char *path, const table_layout *l, source_span span,
                  value *out)
{
    if (l->fault.length)
        return FAIL(state, span, "cannot read '%s' as a table: %s", path, l->fault.text);
    table *t = (table *)heap_new(&state->heap, &table_type, sizeof *t + l->width * sizeof(column));
    REQUIRE(t || NO_MEMORY(state));
    for (const sheet_row *row = l->first; row < l->end; row++)
        t->rows += !row->comment;
    for (size_t i = 0; i < l->width; i++)
        REQUIRE(read_column(state, path, l, i, t));
    *out = (value){VALUE_TABLE, .table = t};
    return true;
}

bool table_parse(fcs_state *state, const char *path, const char *bytes, size_t count,
                 char separator, char mark, source_span span, value *out)
{
    char *text = NULL;
    table_layout l = {.width = 0};
    const decode_status decoded = text_decode(bytes, count, &text, &count);
    const bool parsed =
        decoded == DECODE_NOT_TEXT
            ? FAIL(state, span, "cannot read '%s' as a table: it is not a text file", path) ||
                  NOTE(state, "save a spreadsheet as CSV first")
            : ((decoded == DECODED && layout_find(text, separator, mark, &l)) ||
               NO_MEMORY(state)) &&
                  build(state, path, &l, span, out);
    layout_free(&l);
    free(text);
    return parsed;
}

static bool give_column(fcs_state *state, const column *c, source_span span, value *out)
{
    *out = c->items;
    return out->kind == VALUE_LIST || FAIL(state, span, "%s", out->string->text);
}

/* 3 for the very name, 2 for it without its unit, and 1 for it by the row above. */
static int likeness(const column *c, const char *wanted)
{
    const char *name = c->name.string->text, *above = c->above.string->text;
    const size_t length = strlen(wanted);
    if (strncmp(name, wanted, length) == 0 && length > 0) {
        const char next = name[length + strspn(name + length, " ")];
        if (strchr("([/,", next))
            return next ? 2 : 3;
    }
    message both = {.length = 0};
    message_add(&both, strchr("([", name[0]) ? "%s %s" : "%s (%s)", above, name);
    return *above && (strcmp(above, wanted) == 0 || strcmp(both.text, wanted) == 0);
}

static void add_names(message *out, const table *t)
{
    for (size_t i = 0; i < smaller(t->count, 20); i++) {
        const column *c = &t->columns[i];
        message_add(out, "%s\"%.60s\"", i ? ", " : "", c->name.string->text);
        if (c->above.string->length)
            message_add(out, " under \"%.60s\"", c->above.string->text);
    }
    message_add(out, "%s", t->count > 20 ? ", ..." : "");
}

static bool has_header(const table *t)
{
    return t->columns[t->count - 1].name.string->length + t->columns[0].name.string->length > 0;
}

bool table_named(fcs_state *state, const table *t, const char *name, source_span span, value *out)
{
    const column *best = NULL;
    int most = 0, equals = 0;
    for (const column *c = t->columns; c < t->columns + t->count; c++) {
        const int own = likeness(c, name);
        equals = own > most ? 1 : equals + (own == most);
        best = own > most ? c : best;
        most = own > most ? own : most;
    }
    if (best && equals == 1)
        return give_column(state, best, span, out);
    message names = {.length = 0};
    add_names(&names, t);
    report_error(state, span, "this table has %s column named '%s'", best ? "more than one" : "no",
                 name);
    return has_header(t)
               ? NOTE(state, "its columns are %s; one can be taken by number, from 0", names.text)
               : NOTE(state, "it has no header, so take a column by number, as in data[0]");
}

bool table_item(fcs_state *state, const table *t, value index, source_span span, value *out)
{
    if (index.kind == VALUE_STRING)
        return table_named(state, t, index.string->text, span, out);
    if (index.kind != VALUE_NUMBER || !is_count(index.number, 0, t->count - 1))
        return FAIL(state, span,
                    "a column of this table is taken by its name, or by a number from 0 to %zu",
                    t->count - 1);
    return give_column(state, &t->columns[(size_t)index.number], span, out);
}

void table_print(FILE *out, const table *t)
{
    message names = {.length = 0};
    if (has_header(t))
        add_names(&names, t);
    fprintf(out, "<table of %zu rows and %zu columns%s%s>", t->rows, t->count,
            names.length ? ": " : "", names.text);
}
