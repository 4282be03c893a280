/* Derivatives converge more slowly than a field does, and at a singular point not at all. So a
 * number made from them is made again, from fields that are one refinement coarser. */
#ifndef RUNTIME_SETTLED_H
#define RUNTIME_SETTLED_H

#include "core/state.h"
#include "formula/formula.h"

typedef struct {
    const char *name; /* of the built-in */
    source_span span;
    double number;
    bool is_extremum; /* and not an integral */
    bool (*compute)(void *context, const formula *f, double *out);
    void *context;
} derived_number;

/* Warns if the number, which was computed from `f`, has not settled. */
bool check_settled(fcs_state *state, const formula *f, const derived_number *found);

#endif
