#include "lang/encoding.h"

#include <errno.h>
#include <iconv.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

size_t character_length(const char *text, size_t room)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text, lead = bytes[0];
    if (lead < 0x80)
        return 1;
    const size_t length = 2U + (lead >= 0xE0) + (lead >= 0xF0);
    if (lead < 0xC2 || lead > 0xF4 || length > room)
        return 0;
    uint32_t code = lead & 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    return code >= least[length] && code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF) ? length
                                                                                         : 0;
}

unsigned character_code(const char *text)
{
    const size_t length = character_length(text, strnlen(text, 4));
    unsigned code = (unsigned char)text[0] & (length > 1 ? 0x7FU >> length : 0xFF);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | ((unsigned char)text[i] & 0x3FU);
    return code;
}

/* The main blocks of accents, and of East Asian characters and emoji. wcwidth needs a locale. */
int character_width(unsigned code)
{
    static const unsigned blocks[][3] = {
        {0x300, 0x36F, 0},   {0x200B, 0x200F, 0},  {0x20D0, 0x20FF, 0}, {0xFE00, 0xFE0F, 0},
        {0x1100, 0x115F, 2}, {0x2E80, 0xA4CF, 2},  {0xAC00, 0xD7A3, 2}, {0xF900, 0xFAFF, 2},
        {0xFF01, 0xFF60, 2}, {0x1F300, 0x1FAFF, 2}};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        if (code >= blocks[i][0] && code <= blocks[i][1])
            return (int)blocks[i][2];
    return 1;
}

/* NULL for UTF-8. With no mark, UTF-16 shows by the zero half of each Latin character. */
static const char *encoding_of(const char *bytes, size_t count)
{
    if (count >= 4 &&
        (memcmp(bytes, "\xFF\xFE\0\0", 4) == 0 || memcmp(bytes, "\0\0\xFE\xFF", 4) == 0))
        return "UTF-32";
    if (count >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0))
        return "UTF-16";
    size_t zeros[2] = {0};
    for (size_t i = 0; i < count; i++)
        zeros[i % 2] += bytes[i] == 0;
    for (size_t half = 0; half < 2; half++)
        if (count % 2 == 0 && 4 * zeros[half] > count && 16 * zeros[1 - half] < zeros[half])
            return half ? "UTF-16LE" : "UTF-16BE";
    for (size_t i = 0, length = 0; i < count; i += length) {
        length = character_length(bytes + i, count - i);
        if (length == 0)
            return "WINDOWS-1252";
    }
    return NULL;
}

static size_t unit_size(const char *encoding)
{
    if (strncmp(encoding, "UTF-16", strlen("UTF-16")) == 0)
        return 2;
    return encoding[0] == 'U' ? 4 : 1;
}

/* What cannot be converted becomes the replacement character. */
static decode_status convert(const char *encoding, const char *bytes, size_t count, char *text,
                             size_t *length)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return errno == ENOMEM ? DECODE_NO_MEMORY : DECODE_NOT_TEXT;
    const size_t unit = unit_size(encoding);
    char *in = (char *)bytes, *out = text;
    size_t room = 3 * count;
    while (iconv(converter, &in, &count, &out, &room) == (size_t)-1 && errno == EILSEQ &&
           count >= unit) {
        out = stpcpy(out, "\xEF\xBF\xBD");
        room -= 3;
        in += unit;
        count -= unit;
    }
    *length = (size_t)(out - text);
    return iconv_close(converter) == 0 && count == 0 ? DECODED : DECODE_NOT_TEXT;
}

static size_t tidy_lines(char *text, size_t length)
{
    size_t i = 0, kept = 0;
    while (length - i >= 3 && memcmp(text + i, "\xEF\xBB\xBF", 3) == 0)
        i += 3;
    length -= length > i && text[length - 1] == '\x1A'; /* the old end-of-file mark */
    for (; i < length; i++) {
        if (text[i] != '\r')
            text[kept++] = text[i];
        else if (i + 1 == length || text[i + 1] != '\n')
            text[kept++] = '\n';
    }
    text[kept] = '\0';
    return kept;
}

decode_status text_decode(const char *bytes, size_t count, char **text, size_t *length)
{
    if (count >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0) {
        bytes += 3;
        count -= 3;
    }
    const char *encoding = encoding_of(bytes, count);
    *length = 0;
    *text = calloc((encoding ? 3 : 1) * count + 1, 1);
    if (!*text)
        return DECODE_NO_MEMORY;
    decode_status status = DECODED;
    if (encoding)
        status = convert(encoding, bytes, count, *text, length);
    else if (count > 0)
        memcpy(*text, bytes, *length = count);
    *length = tidy_lines(*text, *length);
    return status == DECODED && strlen(*text) < *length ? DECODE_NOT_TEXT : status;
}
