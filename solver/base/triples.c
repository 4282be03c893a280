#include "base/triples.h"

enum { LEAST_SLOTS = 64 };

/* Fibonacci hashing, and then linear probing. */
static size_t slot_of(const triple_table *t, triple key)
{
    const uint64_t golden = 0x9E3779B97F4A7C15U;
    uint64_t hash = 0;
    for (size_t k = 0; k < 3; k++) {
        hash = (hash ^ key.of[k]) * golden;
        hash ^= hash >> 32;
    }
    for (size_t slot = hash & (t->slot_count - 1);; slot = (slot + 1) & (t->slot_count - 1)) {
        if (t->slots[slot] == 0)
            return slot;
        const uint64_t *own = t->keys.items[t->slots[slot] - 1].of;
        if (own[0] == key.of[0] && own[1] == key.of[1] && own[2] == key.of[2])
            return slot;
    }
}

static solver_status grow(triple_table *t)
{
    const size_t count = larger(2 * t->slot_count, LEAST_SLOTS);
    size_t *slots = NULL;
    if (!ALLOCATE(slots, count))
        return SOLVER_NO_MEMORY;
    free(t->slots);
    t->slots = slots;
    t->slot_count = count;
    for (size_t i = 0; i < t->keys.count; i++)
        t->slots[slot_of(t, t->keys.items[i])] = i + 1;
    return SOLVER_OK;
}

solver_status triples_add(triple_table *t, triple key, size_t *number)
{
    if (2 * t->keys.count >= t->slot_count)
        TRY(grow(t));
    const size_t slot = slot_of(t, key);
    if (t->slots[slot] == 0) {
        PUSH(t->keys, key);
        t->slots[slot] = t->keys.count;
    }
    *number = t->slots[slot] - 1;
    return SOLVER_OK;
}

size_t triples_find(const triple_table *t, triple key)
{
    const size_t entry = t->slot_count > 0 ? t->slots[slot_of(t, key)] : 0;
    return entry > 0 ? entry - 1 : NO_INDEX;
}

void triples_free(triple_table *t)
{
    free(t->keys.items);
    free(t->slots);
    *t = (triple_table){.slot_count = 0};
}

triple triple_of_set(size_t a, size_t b, size_t c)
{
    const size_t least = smaller(smaller(a, b), c), most = larger(larger(a, b), c);
    return (triple){{least, a ^ b ^ c ^ least ^ most, most}};
}
