/* A mark-and-sweep heap. It collects only when asked, which the interpreter does between
 * statements, so other code may hold objects freely and needs no clean-up when it fails. */
#ifndef RUNTIME_HEAP_H
#define RUNTIME_HEAP_H

#include <stdbool.h>
#include <stddef.h>

typedef struct heap heap;
typedef struct object object;

typedef struct {
    void (*trace)(heap *h, const object *self); /* marks what it refers to; may be NULL */
    void (*release)(object *self);              /* frees what it owns; may be NULL */
} object_type;

/* The first member of everything on the heap. */
struct object {
    const object_type *type;
    object *older, *unscanned;
    size_t bytes;
    bool marked;
};

struct heap {
    object *newest, *unscanned;
    size_t bytes, surviving_bytes;
    size_t limit;        /* on `bytes`, or 0 */
    const object **pins; /* a stack of objects that only the C code refers to */
    size_t pin_count, pin_capacity;
};

/* Zeroed; NULL when memory runs out. */
object *heap_new(heap *h, const object_type *type, size_t size);

/* Counts memory that an object owns, so that large ones hasten a collection. */
void heap_charge(heap *h, object *owner, size_t bytes);

/* Pins last until `pin_count` is set back. False when memory runs out. */
bool heap_pin(heap *h, const object *o);

bool heap_is_crowded(const heap *h);

/* A collection marks its roots, traces from them and from the pins, and sweeps. */
void heap_mark(heap *h, const object *o);
void heap_trace(heap *h);
void heap_sweep(heap *h);
void heap_free(heap *h);

#endif
