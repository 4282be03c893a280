/* A hash table that numbers triples of words, from 0, in the order in which they are first met. */
#ifndef SOLVER_TRIPLES_H
#define SOLVER_TRIPLES_H

#include "base/list.h"

typedef struct {
    uint64_t of[3];
} triple;

/* It starts as zeros. */
typedef struct {
    LIST_OF(triple) keys;
    size_t *slots; /* each is one more than a number, or 0 */
    size_t slot_count;
} triple_table;

solver_status triples_add(triple_table *t, triple key, size_t *number);

/* NO_INDEX if it has not been added. */
size_t triples_find(const triple_table *t, triple key);
void triples_free(triple_table *t);

/* The key of a set of up to three indices, in any order, filled up with NO_INDEX. */
triple triple_of_set(size_t a, size_t b, size_t c);

#endif
