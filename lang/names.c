#include "lang/names.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static char **find_slot(const name_table *table, const char *text, size_t length)
{
    uint64_t hash = 0xcbf29ce484222325U; /* FNV-1a */
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)text[i]) * 0x100000001b3U;
    for (;; hash++) {
        char **slot = &table->slots[hash & (table->capacity - 1)];
        if (!*slot || (strncmp(*slot, text, length) == 0 && (*slot)[length] == '\0'))
            return slot;
    }
}

static bool grow(name_table *table)
{
    name_table larger = {NULL, table->count, table->capacity ? 2 * table->capacity : 256};
    larger.slots = calloc(larger.capacity, sizeof *larger.slots);
    if (!larger.slots)
        return false;
    for (size_t i = 0; i < table->capacity; i++)
        if (table->slots[i])
            *find_slot(&larger, table->slots[i], strlen(table->slots[i])) = table->slots[i];
    free(table->slots);
    *table = larger;
    return true;
}

const char *names_intern(name_table *table, const char *text, size_t length)
{
    if (2 * table->count >= table->capacity && !grow(table))
        return NULL;
    char **slot = find_slot(table, text, length);
    if (!*slot) {
        *slot = strndup(text, length);
        table->count += *slot != NULL;
    }
    return *slot;
}

void names_free(name_table *table)
{
    for (size_t i = 0; i < table->capacity; i++)
        free(table->slots[i]);
    free(table->slots);
    *table = (name_table){0};
}

enum { LONGEST_GUESS = 40 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Edits between two names, ignoring case; swapping neighbours counts as one. */
static size_t edit_distance(const char *a, size_t m, const char *b, size_t n)
{
    size_t cost[LONGEST_GUESS + 1][LONGEST_GUESS + 1];
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const bool differ =
                tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            cost[i][j] =
                least(cost[i - 1][j - 1] + differ, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[m][n];
}

void name_guess_offer(name_guess *guess, const char *candidate)
{
    const size_t m = strlen(guess->typed), n = strlen(candidate);
    if (m > LONGEST_GUESS || n > LONGEST_GUESS)
        return;
    const size_t distance = edit_distance(guess->typed, m, candidate, n);
    const bool near = distance <= (m + 2) / 3 && (distance < m || distance < n);
    if (near && (!guess->best || distance < guess->distance)) {
        guess->best = candidate;
        guess->distance = distance;
    }
}
