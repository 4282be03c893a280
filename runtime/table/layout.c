/* The later half of the rows shows the columns. The data start at the first row that is like those,
 * or just under a header above that. No row of data is ever passed over. */
#include "table/layout.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "table/numbers.h"

#define FAULT(l, ...) (message_add(&(l)->fault, __VA_ARGS__), false)

typedef struct {
    size_t of[CELL_TEXT + 1];
} census;

static census count_kinds(const sheet *s, const sheet_row *row)
{
    census c = {{0}};
    for (size_t i = 0; i < row->width; i++)
        c.of[kind_of_cell(sheet_cell(s, row, i))]++;
    return c;
}

static bool has_numbers(const sheet *s, const sheet_row *row)
{
    for (size_t i = 0; !row->comment && i < row->width; i++)
        if (kind_of_cell(sheet_cell(s, row, i)) == CELL_NUMBER)
            return true;
    return false;
}

static bool survey_columns(table_layout *l)
{
    const sheet *s = &l->sheet;
    const sheet_row *later = l->end;
    size_t rows = 0, widest = 0, *tally = NULL;
    for (const sheet_row *row = s->rows; row < l->end; row++) {
        rows += has_numbers(s, row);
        widest = larger(widest, row->count);
    }
    for (size_t seen = 0; 2 * seen < rows;)
        seen += has_numbers(s, --later);
    if (!ALLOCATE(tally, 3 * (widest + 1)) || !ALLOCATE(l->columns, widest)) {
        free(tally);
        return false;
    }
    size_t *numbers = tally + widest + 1, *texts = numbers + widest + 1;
    for (const sheet_row *row = later; row < l->end; row++)
        if (has_numbers(s, row) && ++tally[row->count] + (row->count != l->width) > tally[l->width])
            l->width = row->count;
    for (const sheet_row *row = later; row < l->end; row++) {
        for (size_t i = 0; !row->comment && row->count == l->width && i < row->width; i++) {
            const cell_kind kind = kind_of_cell(sheet_cell(s, row, i));
            numbers[i] += kind == CELL_NUMBER;
            texts[i] += kind == CELL_TEXT;
            l->columns[i] = (column_traits){l->columns[i].used || kind != CELL_EMPTY,
                                            numbers[i] > 0 && numbers[i] >= texts[i]};
        }
    }
    free(tally);
    return true;
}

static bool fits(const table_layout *l, const sheet_row *row)
{
    return row->width <= l->width &&
           row->count + (l->width > 1 && !l->columns[l->width - 1].used) >= l->width;
}

static bool is_clean(const table_layout *l, const sheet_row *row)
{
    bool clean = fits(l, row) && has_numbers(&l->sheet, row);
    for (size_t i = 0; clean && i < l->width; i++)
        clean =
            !l->columns[i].numeric || kind_of_cell(sheet_cell(&l->sheet, row, i)) == CELL_NUMBER;
    return clean;
}

/* Every column has a name, but perhaps a first one of row labels. */
static bool is_full(const table_layout *l, const sheet_row *row)
{
    bool full = fits(l, row);
    for (size_t i = l->width > 1; full && i < l->width; i++)
        full = !l->columns[i].used || *sheet_cell(&l->sheet, row, i);
    return full;
}

/* A row whose label is a date or a time holds data, however garbled. */
static bool is_header(const table_layout *l, const sheet_row *row)
{
    const census c = count_kinds(&l->sheet, row);
    return is_full(l, row) && c.of[CELL_NUMBER] + c.of[CELL_MISSING] == 0 &&
           (l->columns[0].numeric || !isdigit((unsigned char)*sheet_cell(&l->sheet, row, 0)));
}

/* A row with a gap or a slip in it, as against a title or a line like "rate,100". */
static bool is_flawed_data(const table_layout *l, const sheet_row *row)
{
    const census c = count_kinds(&l->sheet, row);
    const bool labelled = l->columns[0].used && !l->columns[0].numeric;
    return !row->comment &&
           (c.of[CELL_TEXT] == 0 ||
            (fits(l, row) &&
             (labelled ? c.of[CELL_TEXT] == 1 && row->count > 1 &&
                             c.of[CELL_NUMBER] + c.of[CELL_MISSING] > 0
                       : kind_of_cell(sheet_cell(&l->sheet, row, 0)) == CELL_NUMBER)));
}

/* Under the header, and with gaps where there is no unit. */
static bool holds_units(const table_layout *l, const sheet_row *row)
{
    bool units = l->columns[0].numeric || kind_of_cell(sheet_cell(&l->sheet, row, 0)) != CELL_TEXT;
    for (size_t i = 0; i < row->width; i++) {
        const char *cell = sheet_cell(&l->sheet, row, i);
        units &= !*cell || strcmp(cell, "-") == 0 || kind_of_cell(cell) == CELL_TEXT;
    }
    return units;
}

/* "1,5" under a header of one word. */
static bool may_be_one_column(const table_layout *l)
{
    bool may = l->sheet.separator == ',' && l->width == 2;
    for (const sheet_row *row = l->first; may && row < l->end; row++) {
        const char *tail = sheet_cell(&l->sheet, row, 1);
        may = row->comment ||
              (!strchr(sheet_cell(&l->sheet, row, 0), '.') && !tail[strspn(tail, "0123456789")]);
    }
    return may;
}

static bool find_header(table_layout *l, bool guessed)
{
    const sheet *s = &l->sheet;
    for (l->first = s->rows; l->first < l->end && !is_clean(l, l->first);)
        l->first++;
    if (l->first == l->end)
        for (l->first = s->rows; !has_numbers(s, l->first);)
            l->first++;
    for (const sheet_row *row = l->first; row-- > s->rows && !l->header;)
        l->header = !row->comment && is_header(l, row) ? row : NULL;
    if (l->header) {
        l->first = l->header + 1 + (l->header + 1 < l->first && holds_units(l, l->header + 1));
        l->above = l->header > s->rows && is_header(l, l->header - 1) ? l->header - 1 : NULL;
        return true;
    }
    while (l->first > s->rows && is_flawed_data(l, l->first - 1))
        l->first--;
    if (l->first == s->rows)
        return true;
    const sheet_row *row = l->first - 1;
    const bool has_spare_names = s->separator == '\t' && !row->comment && row->width > l->width &&
                                 count_kinds(s, row).of[CELL_TEXT] == row->width;
    l->header =
        has_spare_names || (is_full(l, row) && (!row->comment || is_header(l, row))) ? row : NULL;
    if (l->header || row->comment || s->separator == BY_SPACES || s->separator == BY_WIDE_SPACES ||
        has_numbers(s, row))
        return true;
    if (row->count == 1 && guessed && may_be_one_column(l))
        return FAULT(l,
                     "line %zu could be two columns, or one with a decimal comma; give separator = "
                     "\",\" or decimal = \",\"",
                     l->first->line);
    return count_kinds(s, row).of[CELL_TEXT] < 2 ||
           FAULT(l, "the header on line %zu has %zu names, but line %zu has %zu cells", row->line,
                 count_kinds(s, row).of[CELL_TEXT], l->first->line, l->first->count);
}

/* Lines that were passed over, but may be data. */
static bool check_skipped(table_layout *l)
{
    const sheet *s = &l->sheet;
    for (const sheet_row *row = s->rows; row < l->end; row++) {
        if (row < l->first && row != l->header && !row->comment && row->width > 1 &&
            count_kinds(s, row).of[CELL_NUMBER] == row->width)
            return FAULT(
                l,
                "line %zu has numbers, but the table starts on line %zu; keep one table in a file",
                row->line, l->first->line);
        if (row >= l->first && row->comment && l->width > 1 && !l->columns[0].numeric &&
            row->count == l->width && kind_of_cell(sheet_cell(s, row, 0)) == CELL_NUMBER)
            return FAULT(
                l, "line %zu could be a comment or a row; quote its first cell, or remove the line",
                row->line);
    }
    return true;
}

static bool is_summary(const char *label)
{
    static const char *const words[] = {"total", "sum", "mean", "average"};
    for (size_t i = 0; i < sizeof words / sizeof *words; i++)
        if (strcasecmp(label, words[i]) == 0)
            return true;
    return false;
}

static bool check_rows(table_layout *l)
{
    const sheet *s = &l->sheet;
    const sheet_row *last = l->first;
    for (const sheet_row *row = l->first; row < l->end; row++) {
        if (!row->comment && !fits(l, row))
            return FAULT(l, "line %zu has %zu cell%s, but the table has %zu columns", row->line,
                         row->count, row->count == 1 ? "" : "s", l->width);
        last = row->comment ? last : row;
    }
    return !(l->columns[0].numeric ? kind_of_cell(sheet_cell(s, last, 0)) == CELL_TEXT
                                   : is_summary(sheet_cell(s, last, 0))) ||
           FAULT(l,
                 "line %zu starts with '%.40s', so it is not data; remove it, or put a # before it",
                 last->line, sheet_cell(s, last, 0));
}

typedef struct {
    size_t votes[2]; /* the cells that only a point, or only a comma, makes sense of */
    bool groups;     /* some cell surely has its thousands parted by a mark */
    const char *doubtful;
    size_t line;
} mark_evidence;

static void weigh_cell(const char *text, size_t line, mark_evidence *e)
{
    const size_t length = strlen(text);
    double as[2] = {0};
    if (!strpbrk(text, ".,"))
        return;
    const bool point = number_read(text, length, '.', true, &as[0]),
               comma = number_read(text, length, ',', true, &as[1]);
    if (point != comma) {
        e->votes[comma]++;
        e->groups |= strchr(text, comma ? '.' : ',') != NULL;
    } else if (point && !e->doubtful) {
        e->doubtful = text;
        e->line = line;
    }
}

/* 1.234 and 1,234 can each be read in two ways. */
static bool find_mark(table_layout *l)
{
    mark_evidence e = {{0}};
    l->grouped = true;
    if (l->mark)
        return true;
    for (const sheet_row *row = l->first; row < l->end; row++)
        for (size_t i = 0; !row->comment && i < row->width; i++)
            if (l->columns[i].numeric)
                weigh_cell(sheet_cell(&l->sheet, row, i), row->line, &e);
    const char separator = l->sheet.separator;
    l->mark = e.votes[1] > e.votes[0] || (e.votes[0] == 0 && separator == ';') ? ',' : '.';
    l->mixed = e.votes[0] > 0 && e.votes[1] > 0;
    l->grouped = e.groups || (separator == ',' && e.votes[0] > 0);
    return !e.doubtful || (!l->mixed && (l->grouped || strchr(e.doubtful, l->mark))) ||
           FAULT(l,
                 "'%.40s' on line %zu is ambiguous: its mark may part decimals or thousands; give "
                 "decimal = \".\" or decimal = \",\"",
                 e.doubtful, e.line);
}

static bool try_separator(const char *text, char separator, char mark, bool guessed,
                          table_layout *l)
{
    *l = (table_layout){.mark = mark};
    if (!sheet_split(text, separator, &l->sheet))
        return false;
    l->end = l->sheet.rows + l->sheet.row_count;
    if (!survey_columns(l))
        return false;
    if (l->sheet.open_quote)
        message_add(&l->fault, "a quote on line %zu is never closed", l->sheet.open_quote);
    else if (l->width == 0)
        message_add(&l->fault, "it has no row with a number in it");
    else
        (void)(find_header(l, guessed) && check_skipped(l) && check_rows(l) && find_mark(l));
    return true;
}

/* Tabs may only be there for alignment, and names may have spaces in them. */
bool layout_find(const char *text, char separator, char mark, table_layout *out)
{
    const bool guessed = !separator;
    if (guessed)
        separator = guess_separator(text);
    if (guessed && separator == mark)
        separator = BY_SPACES;
    if (!try_separator(text, separator, mark, guessed && !mark, out))
        return false;
    const bool faulty = out->fault.length > 0;
    if (!(separator == '\t' && guessed && faulty) &&
        !(separator == BY_SPACES && !faulty && !out->header))
        return true;
    table_layout other;
    const bool tried =
        try_separator(text, faulty ? BY_SPACES : BY_WIDE_SPACES, mark, false, &other);
    if (tried && other.fault.length == 0 &&
        (faulty ? other.width > 1 && (other.header || other.first == other.sheet.rows)
                : other.header != NULL)) {
        layout_free(out);
        *out = other;
        return true;
    }
    layout_free(&other);
    return tried;
}

void layout_free(table_layout *l)
{
    sheet_free(&l->sheet);
    free(l->columns);
}
