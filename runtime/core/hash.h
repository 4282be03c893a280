#ifndef RUNTIME_HASH_H
#define RUNTIME_HASH_H

#include <stdint.h>

/* One round of mixing: a product with 2^64 over the golden ratio, folded into its low half. */
static inline uint64_t hash_mix(uint64_t bits)
{
    bits *= 0x9E3779B97F4A7C15U;
    return bits ^ bits >> 32;
}

#endif
