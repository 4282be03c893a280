/* The table in which formulas are interned. The state holds it, and formula/ keeps it. */
#ifndef RUNTIME_POOL_H
#define RUNTIME_POOL_H

#include <stdint.h>

#include "core/heap.h"

typedef struct formula formula;

enum { MAX_FORMULA_NODES = 1 << 20 };

typedef struct {
    heap *heap;
    formula **buckets;
    size_t count, capacity;
    uint64_t serial;
} formula_pool;

#endif
