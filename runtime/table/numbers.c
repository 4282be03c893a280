#include "table/numbers.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 400 };

typedef struct {
    const char *next, *end;
    char clean[LONGEST + 4]; /* in C's spelling */
    size_t length;
} scanner;

static bool skip(scanner *s, const char *word)
{
    const size_t length = strlen(word);
    const bool found = (size_t)(s->end - s->next) >= length && memcmp(s->next, word, length) == 0;
    s->next += found ? length : 0;
    return found;
}

static size_t take_digits(scanner *s)
{
    size_t count = 0;
    for (; s->next < s->end && *s->next >= '0' && *s->next <= '9'; count++)
        s->clean[s->length++] = *s->next++;
    return count;
}

static void take_sign(scanner *s)
{
    if (skip(s, "-") || skip(s, "\u2212") || skip(s, "\u2013"))
        s->clean[s->length++] = '-';
    else
        (void)skip(s, "+");
}

static bool skip_gap(scanner *s, const char *other_mark)
{
    return skip(s, " ") || skip(s, "'") || skip(s, "\u00A0") || skip(s, "\u202F") ||
           skip(s, "\u2009") || skip(s, "\u2019") || (other_mark && skip(s, other_mark));
}

bool number_read(const char *text, size_t length, char mark, bool grouped, double *out)
{
    scanner s;
    s.next = text;
    s.end = text + length;
    s.length = 0;
    if (length > LONGEST)
        return false;
    take_sign(&s);
    const char *first = s.next;
    size_t digits = take_digits(&s), groups = 0;
    const char *other_mark = mark == '.' ? "," : ".";
    const bool may_group = digits >= 1 && digits <= 3 && *first != '0';
    for (; may_group && skip_gap(&s, grouped ? other_mark : NULL); groups++)
        if (take_digits(&s) != 3)
            return false;
    if (skip(&s, mark == '.' ? "." : ",")) {
        s.clean[s.length++] = '.';
        const size_t decimals = take_digits(&s);
        if (decimals == 0 && mark == ',')
            return false;
        digits += decimals;
    }
    if (groups == 0 && s.next < s.end && strchr("eEdD", *s.next)) {
        s.next++;
        s.clean[s.length++] = 'e';
        take_sign(&s);
        if (take_digits(&s) == 0)
            return false;
    }
    if (digits == 0 || s.next < s.end)
        return false;
    s.clean[s.length] = '\0';
    *out = strtod(s.clean, NULL);
    return isfinite(*out);
}

cell_kind kind_of_cell(const char *text)
{
    static const char *const missing[] = {"nan", "n/a", "null", "none", "inf", "-inf", "-", "?"};
    const size_t length = strlen(text);
    double number = 0;
    if (length == 0)
        return CELL_EMPTY;
    if (number_read(text, length, '.', true, &number) ||
        number_read(text, length, ',', true, &number))
        return CELL_NUMBER;
    for (size_t i = 0; i < sizeof missing / sizeof *missing; i++)
        if (strcasecmp(text, missing[i]) == 0)
            return CELL_MISSING;
    const bool sheet_error =
        text[0] == '#' && text[1] >= 'A' && text[1] <= 'Z' &&
        (strchr("!?", text[length - 1]) || strcmp(text, "#N/A") == 0 || strcmp(text, "#NV") == 0) &&
        !strchr(text, ' ');
    const bool overflowed = length >= 3 && strspn(text, "#") == length;
    return sheet_error || overflowed || strcmp(text, "NA") == 0 ? CELL_MISSING : CELL_TEXT;
}
