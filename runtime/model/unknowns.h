/* The unknowns in a formula: finding them, and putting other formulas in their place. */
#ifndef RUNTIME_UNKNOWNS_H
#define RUNTIME_UNKNOWNS_H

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

/* So many derivatives along x, and so many in time. */
const formula *formula_derived(formula_pool *pool, const formula *f, size_t along_x,
                               size_t in_time);

/* On an interval: replaces each unknown that has an entry, and its derivatives along x from this
 * order up. */
const formula *formula_with_unknowns(formula_pool *pool, const formula *f, size_t count,
                                     const formula *const *entries, size_t least_order);

#endif
