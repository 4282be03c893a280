#include "core/heap.h"

#include <stdlib.h>

enum { LEAST_GARBAGE = 1 << 20 }; /* bytes */

object *heap_new(heap *h, const object_type *type, size_t size)
{
    object *o = h->limit && h->bytes + size > h->limit ? NULL : calloc(1, size);
    if (!o)
        return NULL;
    *o = (object){.type = type, .older = h->newest};
    h->newest = o;
    heap_charge(h, o, size);
    return o;
}

void heap_charge(heap *h, object *owner, size_t bytes)
{
    owner->bytes += bytes;
    h->bytes += bytes;
}

bool heap_pin(heap *h, const object *o)
{
    if (h->pin_count == h->pin_capacity) {
        const size_t capacity = 2 * h->pin_capacity + 64;
        const object **pins = realloc(h->pins, capacity * sizeof(const object *));
        if (!pins)
            return false;
        h->pins = pins;
        h->pin_capacity = capacity;
    }
    h->pins[h->pin_count++] = o;
    return true;
}

bool heap_is_crowded(const heap *h)
{
    return h->bytes > h->surviving_bytes + h->surviving_bytes / 2 + LEAST_GARBAGE ||
           (h->limit && h->bytes > h->surviving_bytes / 2 + h->limit / 2);
}

void heap_mark(heap *h, const object *o)
{
    if (!o || o->marked)
        return;
    object *header = (object *)o; /* the header is the heap's, even in a constant object */
    header->marked = true;
    header->unscanned = h->unscanned;
    h->unscanned = header;
}

void heap_trace(heap *h)
{
    for (size_t i = 0; i < h->pin_count; i++)
        heap_mark(h, h->pins[i]);
    while (h->unscanned) {
        const object *o = h->unscanned;
        h->unscanned = o->unscanned;
        if (o->type->trace)
            o->type->trace(h, o);
    }
}

void heap_sweep(heap *h)
{
    for (object **link = &h->newest; *link;) {
        object *o = *link;
        if (o->marked) {
            o->marked = false;
            link = &o->older;
            continue;
        }
        *link = o->older;
        h->bytes -= o->bytes;
        if (o->type->release)
            o->type->release(o);
        free(o);
    }
    h->surviving_bytes = h->bytes;
}

void heap_free(heap *h)
{
    heap_sweep(h);
    free(h->pins);
    *h = (heap){0};
}
