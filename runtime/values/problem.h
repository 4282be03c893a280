/* A problem as it was declared. */
#ifndef RUNTIME_PROBLEM_H
#define RUNTIME_PROBLEM_H

#include "values/domain.h"

enum { MAX_UNKNOWNS = 16 };

typedef enum { LINE_EQUATION, LINE_INITIAL, LINE_ON, LINE_AT, LINE_ELSEWHERE } line_kind;

typedef struct {
    line_kind kind;
    const formula *residual; /* the left side minus the right */
    source_span span;

    bool everywhere;      /* on: the whole boundary, */
    unsigned faces;       /* these faces, one bit each, */
    const domain *parts;  /* and the walls of this, if it is not NULL; */
    const formula *where; /* but only where this holds, if it is not NULL */

    size_t axis; /* at: the coordinate, and its value */
    double at;
} problem_line;

struct problem {
    object header;
    const char *name;
    source_span span;
    const chunk *chunk;
    const domain *domain;
    size_t dimension; /* 0 in time alone, where the domain only stands in for one */
    const char *unknowns[MAX_UNKNOWNS];
    size_t unknown_count, line_count;
    problem_line *lines;
};

static inline bool is_boundary_line(const problem_line *line)
{
    return line->kind >= LINE_ON;
}

/* The new problem is pinned. */
bool problem_new(fcs_state *state, const domain *on, size_t line_count, problem **out);

/* To a problem that began with none. */
bool problem_add_line(fcs_state *state, problem *p, const problem_line *line);

#endif
