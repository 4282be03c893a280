#ifndef RUNTIME_SWITCHES_H
#define RUNTIME_SWITCHES_H

#include "base/breaks.h"
#include "values/problem.h"

typedef struct {
    break_list places;
    bool oblique; /* some switch depends on another coordinate too, and so has no one place */
} axis_switches;

/* Adds the places inside `extent` on an axis, which may be time, where a formula switches from one
 * piece to another. They end up sorted, between the extent's ends. */
bool find_switches(fcs_state *state, const formula *f, size_t axis, range extent, source_span span,
                   axis_switches *out);

static inline range shape_extent(const shape *s, size_t axis)
{
    return (range){s->low[axis], s->high[axis]};
}

/* The same across a problem's domain, for the tests after 'where'. */
bool find_where_switches(fcs_state *state, const problem *p, size_t axis, axis_switches *out);

/* The same for one of its lines, with that line's test. */
bool find_line_switches(fcs_state *state, const problem *p, const problem_line *line, size_t axis,
                        axis_switches *out);

/* The same in time, for every line but the initial conditions. */
bool find_time_switches(fcs_state *state, const problem *p, range times, axis_switches *out);

#endif
