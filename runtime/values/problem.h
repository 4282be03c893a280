/* A problem as it was declared. */
#ifndef RUNTIME_PROBLEM_H
#define RUNTIME_PROBLEM_H

#include "values/domain.h"

enum { MAX_UNKNOWNS = 16 };

typedef enum {
    LINE_EQUATION,
    LINE_INITIAL,
    LINE_SCALAR, /* an equation whose unknowns are all constants */
    LINE_POINT,  /* a value at a point of a domain in 2D or 3D */
    LINE_ON,
    LINE_AT,
    LINE_ELSEWHERE
} line_kind;

/* An integral of the unknowns is lowered to a constant that the user does not see. */
typedef enum { CONSTANT_DECLARED, CONSTANT_INTEGRAL, CONSTANT_MEAN } constant_kind;

typedef struct {
    constant_kind kind;
    const formula *integrand; /* NULL for one that was declared */
    source_span span;
} unknown_constant;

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
    double point[MAX_DIMENSION];
} problem_line;

struct problem {
    object header;
    const char *name;
    source_span span;
    const chunk *chunk;
    const domain *domain;
    size_t dimension; /* 0 in time alone, where the domain only stands in for one */
    bool is_complex;  /* then each unknown is two, its real part and its imaginary part */
    bool is_pencil;   /* dt(u) stands for u times an eigenvalue, and nothing evolves */
    const char *unknowns[MAX_UNKNOWNS]; /* the names of the fields, and then of the constants */
    unknown_constant constants[MAX_UNKNOWNS];
    size_t unknown_count, constant_count, line_count; /* the first counts only the fields */
    problem_line *lines;
};

static inline bool is_boundary_line(const problem_line *line)
{
    return line->kind >= LINE_ON;
}

/* The new problem is pinned. */
bool problem_new(fcs_state *state, const domain *on, size_t line_count, problem **out);

/* Lists the fields and constants that the user named, or their real parts, and returns the count.
 */
size_t problem_declared(const problem *p, size_t indices[MAX_UNKNOWNS]);

/* The leaf for a field or a constant. */
const formula *problem_unknown(formula_pool *pool, const problem *p, size_t index);

/* Adds a constant, or finds the one that has the same integrand, and gives its leaf. */
bool problem_add_constant(fcs_state *state, problem *p, const char *name, unknown_constant constant,
                          value *out);

/* To a problem that began with none. */
bool problem_add_line(fcs_state *state, problem *p, const problem_line *line);

#endif
