/* What each component's error is relative to. That is its own size, unless it is nearly zero beside
 * the size that the other terms of its equations would give it. */
#ifndef SOLVER_INTERVAL_SCALES_H
#define SOLVER_INTERVAL_SCALES_H

#include "operator/implicit.h"
#include "space/interval/system.h"

/* It starts as zeros. */
typedef struct {
    double of[MOST_COMPONENTS];
    double peaks[MOST_COMPONENTS];   /* the largest sizes so far */
    double implied[MOST_COMPONENTS]; /* by the other terms; 0 where there are none */
} component_scales;

/* A term of an equation at the latest linearisation, by the largest sizes of its two factors. */
typedef struct {
    size_t row;
    derivative_id of;
    double slope, size;
} term_size;

/* From the terms of all the rows, in the order of the rows, and the components' sizes then. */
void scales_imply(component_scales *scales, const interval_system *system, size_t count,
                  const term_size *terms, const double *sizes);

void scales_set(component_scales *scales, const interval_system *system, const double *sizes);

static inline bool component_counts(const component *c, norm_scope among)
{
    return c->is_wanted && (among == ALL_UNKNOWNS || c->time_order > 0);
}

#endif
