/* What each component's error is relative to. That is its own size, unless it is nearly zero beside
 * the size that the other terms of its equations would give it. */
#ifndef SOLVER_INTERVAL_SCALES_H
#define SOLVER_INTERVAL_SCALES_H

#include "operator/implicit.h"
#include "space/interval/system.h"

/* It starts as zeros. */
typedef struct {
    double sizes[MOST_COMPONENTS];
    double peaks[MOST_COMPONENTS];    /* the largest sizes that were accepted */
    double implied[MOST_COMPONENTS];  /* by the other terms; 0 where there are none */
    double reported[MOST_COMPONENTS]; /* what the error of an answer is relative to */

    /* A component that passes through zero, as a wave's velocity does, still feels the errors of
     * the others. So its steps are judged by the size that they will soon give it, if that is
     * larger. After the first moments of a run that counts only up to its peak. */
    double impending[MOST_COMPONENTS];
    bool is_early;
    double floors[MOST_COMPONENTS]; /* that the caller may set, to the same end */
    double of[MOST_COMPONENTS];     /* what the error of a step is relative to */

    /* A component that may die is judged by its peak while it is far below that. */
    bool has_dwindled[MOST_COMPONENTS], may_die[MOST_COMPONENTS];

    /* The least and the greatest value that the grid has followed. */
    double visited[MOST_COMPONENTS][2];
    bool has_visited;
} component_scales;

/* A term of an equation at the latest linearisation, by the largest sizes of its two factors. */
typedef struct {
    size_t row;
    derivative_id of;
    double slope, size;
} term_size;

/* From the terms of all the rows, in the order of the rows, and the components' sizes then. */
void scales_imply(component_scales *scales, const interval_system *system, double time,
                  size_t count, const term_size *terms, const double *sizes);

void scales_set(component_scales *scales, const interval_system *system, const double *sizes);

/* The sizes that were set last are those of a solution, and not of a trial. */
void scales_accept(component_scales *scales, const interval_system *system);

/* Lets the components that have dwindled die. */
void scales_give_up(component_scales *scales, const interval_system *system);

void scales_visit(component_scales *scales, size_t k, size_t count, const double *values);

static inline bool component_counts(const component *c, norm_scope among)
{
    return c->is_wanted && (among == ALL_UNKNOWNS || c->time_order > 0);
}

#endif
