/* The level functions of a formula: the smooth functions at whose zeros it switches. */
#ifndef RUNTIME_MESHING_LEVELS_H
#define RUNTIME_MESHING_LEVELS_H

#include "core/state.h"
#include "geometry/xyz.h"

typedef struct {
    fcs_state *state;
    source_span span;
    xyz_box box; /* in which they are sought */
    size_t dimension;
    solver_status (*found)(void *context, const formula *level);
    void *context;
} level_search;

/* The status is SOLVER_STOPPED if the state has an error, and SOLVER_NO_MESH if there are too many.
 */
solver_status find_level_functions(const level_search *search, const formula *f);

/* One that is zero where two formulas are equal, with any distance in it squared. NULL if memory
 * runs out. */
const formula *level_between(formula_pool *pool, const formula *a, const formula *b);

solver_status value_at_point(const formula *f, xyz x, double *out);

#endif
