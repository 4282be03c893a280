/* A formula's distinct nodes, operands first. Every pass is a loop over one, so none recurses. */
#ifndef RUNTIME_WALK_H
#define RUNTIME_WALK_H

#include "formula/formula.h"

typedef struct {
    const formula *node;
    uint32_t operands[MAX_OPERANDS]; /* earlier steps */
} walk_step;

typedef struct {
    walk_step *steps; /* the root is last; release with free */
    size_t count;
} formula_walk;

/* False, with no steps, when memory runs out or `root` is NULL. */
bool walk_formula(const formula *root, formula_walk *walk);

static inline size_t operand_count(const formula *node)
{
    return node->operands[2] ? 3 : node->operands[1] ? 2 : node->operands[0] ? 1 : 0;
}

/* Gives a node's image from the images of its operands. */
typedef const formula *(*rewrite_rule)(formula_pool *pool, const formula *node,
                                       const formula *const images[MAX_OPERANDS],
                                       const void *context);

const formula *formula_rewrite(formula_pool *pool, const formula *root, rewrite_rule rule,
                               const void *context);

#endif
