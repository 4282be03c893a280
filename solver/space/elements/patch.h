/* An integrand on one of a cell's grids, and its values there. */
#ifndef SOLVER_ELEMENT_PATCH_H
#define SOLVER_ELEMENT_PATCH_H

#include "space/elements/system.h"

typedef struct {
    const element_system *system;
    const cell *cell;
    const integrand *integrand;
    const basis_table *table;
    cell_scratch *scratch;
    size_t grid, count;
} patch;

/* False if there is nothing to integrate there. */
bool patch_of(const element_system *s, size_t index, size_t grid, size_t thread, patch *out);

/* Leaves the geometry in the scratch, and the results one after another. */
solver_status patch_evaluate(const patch *p, double time, element_state state, result_kind what);

/* The status of all ranks after each has evaluated its own. If a form found a fault on one, all are
 * led to it. */
solver_status patches_agree(const element_system *s, double time, element_state state,
                            result_kind what, solver_status own);

/* In so many vectors of a cell's own, copies each equation that has an heir to the heir's place.
 * Returns whether there was any. */
bool pass_to_heirs(const element_system *s, const cell *c, size_t count, double *vectors);

#endif
