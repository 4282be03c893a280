/* Hash-consing: the pool holds one node for each distinct expression. */
#include <string.h>

#include "core/hash.h"
#include "formula/interpolant.h"

static void trace_formula(heap *h, const object *self)
{
    const formula *f = (const formula *)self;
    heap_mark(h, (const object *)f->solution);
    heap_mark(h, (const object *)interpolant_of(f));
    for (size_t i = 0; i < MAX_OPERANDS; i++)
        heap_mark(h, (const object *)f->operands[i]);
}

static const object_type formula_type = {trace_formula, NULL};

static uint64_t bits_of(double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static formula **bucket_of(const formula_pool *pool, const formula *f)
{
    uint32_t orders = 0;
    memcpy(&orders, f->orders, sizeof orders);
    const uint64_t parts[] = {f->op + ((uint64_t)orders << 8),
                              f->index,
                              bits_of(f->number),
                              (uintptr_t)f->solution ^ (uintptr_t)f->external,
                              (uintptr_t)f->operands[0],
                              (uintptr_t)f->operands[1],
                              (uintptr_t)f->operands[2]};
    uint64_t hash = 0;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        hash = hash_mix(hash ^ parts[i]);
    return &pool->buckets[hash & (pool->capacity - 1)];
}

static bool same(const formula *a, const formula *b)
{
    return a->op == b->op && a->index == b->index && bits_of(a->number) == bits_of(b->number) &&
           a->solution == b->solution && a->external == b->external && a->name == b->name &&
           (a->op != F_UNKNOWN || a->dimension == b->dimension) &&
           memcmp(a->orders, b->orders, sizeof a->orders) == 0 &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0;
}

static void insert(const formula_pool *pool, formula *f)
{
    formula **bucket = bucket_of(pool, f);
    f->chained = *bucket;
    *bucket = f;
}

static bool grow(formula_pool *pool)
{
    const formula_pool old = *pool;
    formula **buckets = calloc(old.capacity ? 2 * old.capacity : 256, sizeof(formula *));
    if (!buckets)
        return false;
    pool->buckets = buckets;
    pool->capacity = old.capacity ? 2 * old.capacity : 256;
    for (size_t i = 0; i < old.capacity; i++) {
        for (formula *f = old.buckets[i], *next = NULL; f; f = next) {
            next = f->chained;
            insert(pool, f);
        }
    }
    free(old.buckets);
    return true;
}

static unsigned own_uses(const formula *f)
{
    static const unsigned by_op[FORMULA_OPS] = {
        [F_NORMAL] = USES_NORMAL, [F_INPUT] = USES_INPUT,    [F_FIELD] = USES_FIELD,
        [F_SELECT] = USES_JUMP,   [F_REMAINDER] = USES_JUMP, [F_SIGN] = USES_JUMP,
        [F_FLOOR] = USES_JUMP,    [F_CEIL] = USES_JUMP,      [F_ATAN2] = USES_JUMP,
        [F_ABS] = USES_KINK,      [F_MIN] = USES_KINK,       [F_MAX] = USES_KINK};
    for (size_t k = 0; f->op == F_FIELD && k < MAX_DIMENSION; k++)
        if (f->orders[k] && f->solution->field->break_count[k])
            return USES_FIELD | USES_JUMP;
    if (f->op == F_UNKNOWN) {
        const bool derived = f->orders[0] + f->orders[1] + f->orders[2] + f->orders[AXIS_T] > 0;
        const unsigned varies = is_unknown_constant(f) ? 0 : USES_VARYING;
        return USES_UNKNOWN | varies | (derived ? USES_DERIVATIVE : 0);
    }
    if (interpolant_of(f))
        return interpolant_roughness(f);
    return f->op == F_COORDINATE ? 1U << f->index : by_op[f->op];
}

const formula *formula_intern(formula_pool *pool, const formula *prototype)
{
    if (pool->count >= pool->capacity && (pool->count >= MAX_FORMULA_NODES || !grow(pool)))
        return NULL;
    for (const formula *f = *bucket_of(pool, prototype); f; f = f->chained)
        if (same(f, prototype))
            return f;

    formula *f = (formula *)heap_new(pool->heap, &formula_type, sizeof *f);
    if (!f)
        return NULL;
    const object header = f->header;
    *f = *prototype;
    f->header = header;
    f->serial = pool->serial++;
    f->uses = own_uses(f);
    if (f->op != F_UNKNOWN)
        f->dimension = f->solution ? f->solution->field->dimension : 0;
    for (size_t i = 0; i < MAX_OPERANDS && f->operands[i]; i++) {
        f->uses |= f->operands[i]->uses;
        f->dimension = larger(f->dimension, f->operands[i]->dimension);
    }
    const unsigned axes = f->uses & (USES_SPACE | USES_TIME);
    if ((f->op == F_LESS || f->op == F_LESS_EQUAL) && !(f->uses & USES_UNKNOWN) &&
        axes & (axes - 1))
        f->uses |= USES_SLANT;
    insert(pool, f);
    pool->count++;
    return f;
}

void formula_pool_prune(formula_pool *pool)
{
    for (size_t i = 0; i < pool->capacity; i++) {
        for (formula **link = &pool->buckets[i]; *link;) {
            if ((*link)->header.marked) {
                link = &(*link)->chained;
            } else {
                *link = (*link)->chained;
                pool->count--;
            }
        }
    }
}

void formula_pool_free(formula_pool *pool)
{
    free(pool->buckets);
    *pool = (formula_pool){0};
}
