#include "table/sheet.h"

#include <csv.h>
#include <string.h>

#include "table/numbers.h"

static const char blanks[] = " \t";

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static const char *next_line(const char *line)
{
    const char *end = strchrnul(line, '\n');
    return end + (*end != '\0');
}

/* What follows a comment's mark, or NULL. A spreadsheet's #N/A is no comment. */
static const char *comment_in(const char *line)
{
    line += strspn(line, blanks);
    char first[16] = "";
    memcpy(first, line, smaller(strcspn(line, ",;| \t\n"), sizeof first - 1));
    const bool marked =
        line[0] == '#' || (line[0] == '%' && is_blank(line[1])) || strncmp(line, "//", 2) == 0;
    const bool is_cell = kind_of_cell(first) == CELL_MISSING &&
                         (first[1] != '#' || strspn(line + strlen(first), ",;|\t") > 0);
    return marked && !is_cell ? line + strspn(line, "#%/") : NULL;
}

static size_t count_numbers_in(const char *line, char mark, size_t *words)
{
    size_t count = 0, length = 0;
    for (*words = 0; (length = strcspn(line += strspn(line, blanks), " \t\n")) > 0;
         line += length, ++*words)
        count += number_read(line, length, mark, false, &(double){0});
    return count;
}

static char separator_of(const char *line)
{
    bool quoted = false, seen[256] = {false};
    const char *start = line + strspn(line, blanks);
    for (const char *c = start; *c && *c != '\n'; c++) {
        quoted ^= *c == '"';
        const bool pads = *c == '\t' && (c[-1] == ',' || c[-1] == ';' || is_blank(c[-1]) ||
                                         strchr("\n", c[strspn(c, blanks)]));
        seen[(unsigned char)*c] |= !quoted && !pads;
    }
    for (const char *c = "\t;|"; *c; c++)
        if (seen[(unsigned char)*c])
            return *c;
    size_t words = 0;
    const bool decimal_commas = count_numbers_in(line, ',', &words) == words && words > 1;
    return seen[','] && !decimal_commas ? ',' : BY_SPACES;
}

static bool may_hold_data(const char *line)
{
    return strcspn(line, "0123456789\n") < strcspn(line, "\n") && !comment_in(line);
}

static bool names_separator(const char *text)
{
    return strncmp(text, "sep=", 4) == 0 && text[4] && text[5] == '\n';
}

/* The later lines vote, since titles come first. */
char guess_separator(const char *text)
{
    if (names_separator(text))
        return text[4];
    size_t lines = 0, seen = 0, votes[256] = {0};
    for (const char *line = text; *line; line = next_line(line))
        lines += may_hold_data(line);
    for (const char *line = text; *line; line = next_line(line))
        if (may_hold_data(line) && seen++ >= lines / 2)
            votes[(unsigned char)separator_of(line)]++;
    char best = '\t';
    for (const char *c = ";|, "; *c; c++)
        if (votes[(unsigned char)*c] > votes[(unsigned char)best])
            best = *c;
    return best;
}

typedef struct {
    sheet *out;
    char *free;    /* the rest of the sheet's text */
    sheet_row row; /* under way */
    bool open;     /* it has not ended with its line */
} splitter;

static size_t padding(const char *text, size_t length, bool at_end)
{
    if (length >= 2 && memcmp(at_end ? text + length - 2 : text, "\u00A0", 2) == 0)
        return 2;
    return length > 0 && is_blank(text[at_end ? length - 1 : 0]);
}

static void add_cell(splitter *s, const char *text, size_t length)
{
    for (size_t pad = 0; (pad = padding(text, length, false)) > 0; length -= pad)
        text += pad;
    for (size_t pad = 0; (pad = padding(text, length, true)) > 0;)
        length -= pad;
    s->out->cells[s->row.first + s->row.count++] = s->free;
    s->row.width = length ? s->row.count : s->row.width;
    if (length)
        memcpy(s->free, text, length);
    s->free += length + 1;
}

static void take_cell(void *text, size_t length, void *context)
{
    add_cell(context, text, length);
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    splitter *s = context;
    if (s->row.width > 0)
        s->out->rows[s->out->row_count++] = s->row;
    s->row = (sheet_row){.first = s->row.first + s->row.count};
    s->open = false;
}

/* In a line of words, a unit in brackets stays with the name before it. */
static void split_at_blanks(splitter *s, const char *line)
{
    size_t words = 0;
    const bool names =
                   count_numbers_in(line, '.', &words) + count_numbers_in(line, ',', &words) == 0,
               wide = names && s->out->separator == BY_WIDE_SPACES;
    for (const char *end = line; !strchr("\n", *(line = end + strspn(end, blanks)));) {
        if (s->row.count > 0 && !names && line[0] == '#' && is_blank(line[1]))
            break;
        const char *quote = *line == '"' ? line + 1 + strcspn(line + 1, "\"\n") : line;
        if (quote > line && *quote == '"') {
            add_cell(s, line + 1, (size_t)(quote - line - 1));
            end = quote + 1;
            continue;
        }
        bool bracketed = false;
        for (end = line; !strchr("\n", *end); end++) {
            bracketed =
                names && (*end == '(' || *end == '[' || (bracketed && *end != ')' && *end != ']'));
            const bool joins = names && *end == ' ' &&
                               (end[1] == '(' || end[1] == '[' || (wide && !is_blank(end[1])));
            if (is_blank(*end) && !bracketed && !joins)
                break;
        }
        add_cell(s, line, (size_t)(end - line));
    }
    end_row(0, s);
}

static int is_space_alone(unsigned char c)
{
    return c == ' ';
}

static bool split_lines(splitter *s, struct csv_parser *parser, const char *text)
{
    const bool by_blanks = s->out->separator == BY_SPACES || s->out->separator == BY_WIDE_SPACES;
    size_t number = 1 + names_separator(text);
    for (const char *line = number > 1 ? next_line(text) : text; *line;
         line = next_line(line), number++) {
        const char *comment = s->open ? NULL : comment_in(line), *start = comment ? comment : line;
        if (!s->open)
            s->row = (sheet_row){number, s->row.first, .comment = comment != NULL};
        s->open = true;
        const size_t length = strcspn(start, "\n");
        if (by_blanks)
            split_at_blanks(s, start);
        else if (csv_parse(parser, start, length, take_cell, end_row, s) != length ||
                 csv_parse(parser, "\n", 1, take_cell, end_row, s) != 1 ||
                 (comment && s->open && csv_fini(parser, take_cell, end_row, s) != 0))
            return false;
    }
    s->out->open_quote = s->open ? s->row.line : 0;
    return true;
}

bool sheet_split(const char *text, char separator, sheet *out)
{
    *out = (sheet){separator};
    size_t lines = 1, cells = 1, length = 0;
    for (; text[length]; length++) {
        lines += text[length] == '\n';
        cells += text[length] == separator || text[length] == '"' || text[length] == '\n' ||
                 is_blank(text[length]);
    }
    out->cells = calloc(cells, sizeof(const char *));
    struct csv_parser parser;
    if (!out->cells || !ALLOCATE(out->rows, lines) || !ALLOCATE(out->text, length + cells + 1) ||
        csv_init(&parser, CSV_REPALL_NL) != 0)
        return false;
    csv_set_delim(&parser, (unsigned char)separator);
    csv_set_space_func(&parser, is_space_alone);
    csv_set_blk_size(&parser, 4096 + length / 16);
    const bool split = split_lines(&(splitter){out, out->text}, &parser, text);
    csv_free(&parser);
    return split;
}

void sheet_free(sheet *s)
{
    free(s->rows);
    free(s->cells);
    free(s->text);
    *s = (sheet){0};
}
