/* Text as people save it. */
#ifndef LANG_ENCODING_H
#define LANG_ENCODING_H

#include <stddef.h>

typedef enum { DECODED, DECODE_NO_MEMORY, DECODE_NOT_TEXT } decode_status;

/* Turns UTF-8, UTF-16, UTF-32 or Windows-1252 into UTF-8 with no byte-order mark, in which a line
 * feed ends each line, and a NUL the whole. The caller frees the text whatever the status. */
decode_status text_decode(const char *bytes, size_t count, char **text, size_t *length);

/* The length of the UTF-8 character that starts a string, or 0 if it is malformed. */
size_t character_length(const char *text, size_t room);

/* The code point that starts a string, or its first byte if that is malformed. */
unsigned character_code(const char *text);

/* The columns that it takes on a terminal. */
int character_width(unsigned code);

#endif
