/* Which of a problem's conditions hold at a point of its boundary. */
#ifndef RUNTIME_BOUNDARY_H
#define RUNTIME_BOUNDARY_H

#include "geometry/grid.h"
#include "model/model.h"

typedef struct {
    fcs_state *state;
    const problem *problem;
    const shape *face_owner;
    kernel *tests;    /* for each line with a `where` */
    unsigned *fields; /* that each line mentions, one bit each */
    bool *used;       /* each line that has matched a wall */
} boundary;

/* Free it whatever the result. */
bool boundary_init(fcs_state *state, const problem *p, boundary *out);
void boundary_free(boundary *b);

/* Counts the lines that hold at a wall of a line along `axis`, and lists the first `room` of them.
 */
bool boundary_match(const boundary *b, const wall *w, size_t axis, size_t room, size_t *lines,
                    size_t *count);

/* The one line that holds there. It is an error if there are none or several, except at the very
 * point where two parts of the boundary meet. */
bool boundary_choose(const boundary *b, const wall *w, size_t axis, size_t *line);

/* It is an error if a condition has matched no wall. */
bool boundary_check_used(const boundary *b);

#endif
