#ifndef RUNTIME_SWITCHES_H
#define RUNTIME_SWITCHES_H

#include "base/breaks.h"
#include "values/value.h"

typedef struct {
    break_list places;
    bool oblique; /* some switch depends on another coordinate too, and so has no one place */
} axis_switches;

/* Adds the places inside `extent` on an axis, which may be time, where a formula switches from one
 * piece to another. They end up sorted, between the extent's ends. */
bool find_switches(fcs_state *state, const formula *f, size_t axis, range extent, source_span span,
                   axis_switches *out);

#endif
