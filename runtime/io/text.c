#include "io/text.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "lang/encoding.h"

void write_number(FILE *out, double number)
{
    char text[32] = "nan";
    for (int digits = 15; !isnan(number) && digits <= 17; digits++)
        if (snprintf(text, sizeof text, "%.*g", digits, number) > 0 && strtod(text, NULL) == number)
            break;
    fputs(text, out);
}

void write_xml_text(FILE *out, const char *text)
{
    for (size_t room = strlen(text), length = 0; room > 0; text += length, room -= length) {
        length = character_length(text, room);
        const bool barred = length == 0 || (unsigned char)*text < ' ' ||
                            (strncmp(text, "\xEF\xBF", 2) == 0 && (unsigned char)text[2] >= 0xBE);
        if (barred)
            fputc(' ', out);
        else if (strchr("<>&\"'", *text))
            fprintf(out, "&#%d;", *text);
        else
            fprintf(out, "%.*s", (int)length, text);
        length += length == 0;
    }
}

void write_csv_text(FILE *out, const char *text)
{
    const bool active = *text && strchr("=+-@\t\r", *text),
               quoted = active || strpbrk(text, ",;\"\n\r\t#|");
    fputs(quoted ? "\"" : "", out);
    fputs(active ? "'" : "", out);
    for (; *text; text++)
        fprintf(out, *text == '"' ? "\"%c" : "%c", *text);
    fputs(quoted ? "\"" : "", out);
}
