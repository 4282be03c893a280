/* The unknowns in a formula: finding them, and putting other formulas in their place. */
#ifndef RUNTIME_UNKNOWNS_H
#define RUNTIME_UNKNOWNS_H

#include "core/state.h"
#include "formula/formula.h"

typedef struct {
    size_t count;
    const formula **items; /* release with free */
} leaf_list;

/* The distinct unknowns and derivatives of them. False when memory runs out. */
bool find_unknowns(size_t count, const formula *const *formulas, leaf_list *out);

/* With each flux replaced by its derivative, term by term. */
const formula *formula_expanded(formula_pool *pool, const formula *f);

const formula *formula_replace(formula_pool *pool, const formula *f, const formula *node,
                               const formula *image);

/* The leaf for a further derivative of an unknown. */
const formula *leaf_derived(formula_pool *pool, const formula *leaf, size_t along_x, size_t along_y,
                            size_t in_time);

/* The same for one derivative along any axis of space. */
const formula *leaf_along(formula_pool *pool, const formula *leaf, size_t axis, size_t in_time);

/* The axis of a leaf that has one derivative in space. */
static inline size_t axis_of_leaf(const formula *leaf)
{
    return leaf->orders[1] + 2 * (size_t)leaf->orders[2];
}

/* As it would be typed. */
message leaf_text(const formula *leaf);

/* So many derivatives along x, and so many in time. */
const formula *formula_derived(formula_pool *pool, const formula *f, size_t along_x,
                               size_t in_time);

/* Replaces each unknown that has an entry, and its derivatives, from this order along x up. */
const formula *formula_with_unknowns(formula_pool *pool, const formula *f, size_t count,
                                     const formula *const *entries, size_t least_order);

#endif
