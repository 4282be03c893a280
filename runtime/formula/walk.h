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

/* The same for several formulas at once. Writes the step of each root. */
bool walk_formulas(size_t count, const formula *const *roots, formula_walk *walk,
                   uint32_t *root_steps);

static inline size_t operand_count(const formula *node)
{
    size_t count = 0;
    while (count < MAX_OPERANDS && node->operands[count])
        count++;
    return count;
}

/* The value of a node that is not a leaf, from those of its operands. */
solver_status node_compute(const formula *node, const double operands[MAX_OPERANDS], double *value);

/* Gives a node's image from the images of its operands. */
typedef const formula *(*rewrite_rule)(formula_pool *pool, const formula *node,
                                       const formula *const images[MAX_OPERANDS],
                                       const void *context);

const formula *formula_rewrite(formula_pool *pool, const formula *root, rewrite_rule rule,
                               const void *context);

#endif
