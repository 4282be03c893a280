/* Interned names: equal spellings are equal pointers for as long as the table lives. */
#ifndef LANG_NAMES_H
#define LANG_NAMES_H

#include <stddef.h>

typedef struct {
    char **slots;
    size_t count, capacity;
} name_table;

/* Returns NULL when memory runs out. */
const char *names_intern(name_table *table, const char *text, size_t length);
void names_free(name_table *table);

/* The search for the name that a misspelt one was meant to be. */
typedef struct {
    const char *typed;
    const char *best; /* NULL until a candidate is near enough */
    size_t distance;
} name_guess;

void name_guess_offer(name_guess *guess, const char *candidate);

#endif
