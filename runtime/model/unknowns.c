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
    return formula_derived(pool, given->entries[node->index], node->orders[0],
                           node->orders[AXIS_T]);
}

const formula *formula_with_unknowns(formula_pool *pool, const formula *f, size_t count,
                                     const formula *const *entries, size_t least_order)
{
    const substitution given = {.count = count, .least_order = least_order, .entries = entries};
    return formula_rewrite(pool, f, unknown_rule, &given);
}
