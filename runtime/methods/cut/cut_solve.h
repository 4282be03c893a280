/* Solving a cut problem whose line operators are in place. */
#ifndef RUNTIME_CUT_SOLVE_H
#define RUNTIME_CUT_SOLVE_H

#include "methods/cut/cut_problem.h"
#include "methods/iterate.h"

typedef struct {
    double *state, *velocity;   /* on the grid */
    double *at_walls, *imposed; /* the initial state and the boundary data, on all the walls */
    bool rough;
} cut_start;

typedef struct cut_scheme cut_scheme;
struct cut_scheme {
    /* Fills the points of each snapshot, unless the state is only checking. */
    bool (*march)(cut_problem *p, const cut_scheme *self, const cut_start *start);
    size_t steps, runs;
    const void *context; /* for `march` */
    solution *out;
};

bool cut_march(cut_problem *p, const cut_scheme *how);

bool cut_iterate(cut_problem *p, steady_options *options, solution *out);

#endif
