#include "model/unknowns.h"

#include "formula/walk.h"

bool find_unknowns(size_t count, const formula *const *formulas, leaf_list *out)
{
    formula_walk walk = {0};
    uint32_t *roots = NULL;
    *out = (leaf_list){0};
    bool found = ALLOCATE(roots, count);
    for (size_t i = 0; i < count; i++)
        found &= formulas[i] != NULL;
    if (found && walk_formulas(count, formulas, &walk, roots))
        out->items = calloc(at_least_one(walk.count), sizeof(const formula *));
    for (size_t i = 0; out->items && i < walk.count; i++)
        if (walk.steps[i].node->op == F_UNKNOWN)
            out->items[out->count++] = walk.steps[i].node;
    free(walk.steps);
    free(roots);
    return out->items != NULL;
}

static const formula *expand_rule(formula_pool *pool, const formula *node,
                                  const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    return node->op == F_FLUX ? images[0] : formula_rebuild(pool, node, images);
}

const formula *formula_expanded(formula_pool *pool, const formula *f)
{
    return formula_rewrite(pool, f, expand_rule, NULL);
}

typedef struct {
    const formula *node, *image;
} replacement;

static const formula *replace_rule(formula_pool *pool, const formula *node,
                                   const formula *const images[MAX_OPERANDS], const void *context)
{
    const replacement *given = context;
    return node == given->node ? given->image : formula_rebuild(pool, node, images);
}

const formula *formula_replace(formula_pool *pool, const formula *f, const formula *node,
                               const formula *image)
{
    return node ? formula_rewrite(pool, f, replace_rule, &(replacement){node, image}) : NULL;
}

const formula *leaf_derived(formula_pool *pool, const formula *leaf, size_t along_x, size_t along_y,
                            size_t in_time)
{
    if (!leaf)
        return NULL;
    formula derived = *leaf;
    derived.orders[0] += (unsigned char)along_x;
    derived.orders[1] += (unsigned char)along_y;
    derived.orders[AXIS_T] += (unsigned char)in_time;
    return formula_intern(pool, &derived);
}

const formula *leaf_along(formula_pool *pool, const formula *leaf, size_t axis, size_t in_time)
{
    if (!leaf)
        return NULL;
    formula derived = *leaf;
    derived.orders[axis]++;
    derived.orders[AXIS_T] += (unsigned char)in_time;
    return formula_intern(pool, &derived);
}

message leaf_text(const formula *leaf)
{
    message text = {.length = 0};
    for (size_t axis = 0; axis < AXES; axis++) {
        const char name = "xyzt"[axis];
        if (leaf->orders[axis] == 2)
            message_add(&text, "d%c%c(", name, name);
        else if (leaf->orders[axis] > 0)
            message_add(&text, "d%c(", name);
    }
    message_add(&text, "%s", leaf->name);
    for (size_t axis = AXES; axis-- > 0;) {
        if (leaf->orders[axis] > 2)
            message_add(&text, ", %d", leaf->orders[axis]);
        if (leaf->orders[axis] > 0)
            message_add(&text, ")");
    }
    return text;
}

const formula *formula_derived(formula_pool *pool, const formula *f, size_t along_x, size_t in_time)
{
    for (size_t i = 0; i < along_x + in_time; i++)
        f = formula_derivative(pool, f, formula_leaf(pool, F_COORDINATE, i < along_x ? 0 : AXIS_T));
    return f;
}

typedef struct {
    size_t count, least_order;
    const formula *const *entries;
} substitution;

static const formula *unknown_rule(formula_pool *pool, const formula *node,
                                   const formula *const images[MAX_OPERANDS], const void *context)
{
    const substitution *given = context;
    if (node->op != F_UNKNOWN || node->index >= given->count || !given->entries[node->index] ||
        node->orders[0] < given->least_order)
        return formula_rebuild(pool, node, images);
    const formula *f = given->entries[node->index];
    for (size_t axis = 0; axis < AXES; axis++)
        for (size_t i = 0; i < node->orders[axis]; i++)
            f = formula_derivative(pool, f, formula_leaf(pool, F_COORDINATE, axis));
    return f;
}

const formula *formula_with_unknowns(formula_pool *pool, const formula *f, size_t count,
                                     const formula *const *entries, size_t least_order)
{
    const substitution given = {.count = count, .least_order = least_order, .entries = entries};
    return formula_rewrite(pool, f, unknown_rule, &given);
}
