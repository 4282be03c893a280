#include "model/state_inputs.h"

#include <string.h>

#include "formula/algebra.h"
#include "formula/walk.h"

static size_t input_for(const formula *node)
{
    if (node->op == F_NORMAL)
        return STATE_NORMAL + node->index;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        if (node->orders[k])
            return (node->orders[k] == 1 ? STATE_FIRST : STATE_SECOND) + k;
    return node->orders[AXIS_T] ? STATE_RATE : STATE_VALUE;
}

static const formula *as_input(formula_pool *pool, const formula *node,
                               const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    return node->op == F_UNKNOWN || node->op == F_NORMAL
               ? formula_leaf(pool, F_INPUT, input_for(node))
               : formula_rebuild(pool, node, images);
}

const formula *formula_of_state(formula_pool *pool, const formula *f)
{
    return formula_rewrite(pool, f, as_input, NULL);
}

unsigned state_inputs_used(const formula *f)
{
    formula_walk walk;
    unsigned used = walk_formula(f, &walk) ? 0 : ~0U;
    for (size_t i = 0; i < walk.count; i++)
        if (walk.steps[i].node->op == F_UNKNOWN)
            used |= 1U << input_for(walk.steps[i].node);
    free(walk.steps);
    return used;
}

const formula *form_unknown(formula_pool *pool, const linear_form *form, size_t axis, size_t order)
{
    formula prototype = *form->terms[0].of;
    memset(prototype.orders, 0, sizeof prototype.orders);
    prototype.orders[axis] = (unsigned char)order;
    return formula_intern(pool, &prototype);
}

static const formula *drop_high(formula_pool *pool, const formula *node,
                                const formula *const images[MAX_OPERANDS], const void *context)
{
    const size_t *orders = context;
    if (node->op == F_UNKNOWN &&
        (space_order(node) >= orders[0] || node->orders[AXIS_T] >= orders[1]))
        return NUMBER(0);
    return node->op == F_FLUX ? images[0] : formula_rebuild(pool, node, images);
}

const formula *formula_without(formula_pool *pool, const formula *f, size_t space, size_t time)
{
    return formula_rewrite(pool, f, drop_high, (const size_t[]){space, time});
}

static const formula *unit_unknown(formula_pool *pool, const formula *node,
                                   const formula *const images[MAX_OPERANDS], const void *context)
{
    (void)context;
    return node->op == F_UNKNOWN ? formula_constant(pool, 1) : formula_rebuild(pool, node, images);
}

const formula *formula_at_unit_state(formula_pool *pool, const formula *f)
{
    return formula_rewrite(pool, f, unit_unknown, NULL);
}
