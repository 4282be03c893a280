/* Solving a cut problem whose line operators are in place. */
#ifndef RUNTIME_CUT_SOLVE_H
#define RUNTIME_CUT_SOLVE_H

#include "methods/cut/cut_problem.h"
#include "methods/iterate.h"
#include "methods/scheme.h"

/* A lower bound, roughly, on the rate at which any mode of a heat problem decays. */
double slowest_decay(const cut_problem *p);

/* Warns of data that change too fast to be seen by so many evenly spaced samples. */
bool check_sampling(cut_problem *p, size_t samples);

/* Refuses, or warns of, ADI steps that cannot follow the equation or its data. */
bool check_steps(cut_problem *p, size_t steps);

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

/* Reads time = adi. `steps` is NaN if no step was given. */
void cut_adi_read(const request *r, const second_order *equation, double *steps, size_t *runs);
double cut_adi_usual_steps(const cut_problem *p);

/* Adds to the solution's method, and sets its steps. */
bool cut_adi_solve(cut_problem *p, double steps, size_t runs, solution *out);

bool cut_march(cut_problem *p, const cut_scheme *how);

bool cut_iterate(cut_problem *p, steady_options *options, solution *out);

/* A spacing near that which gives so many points, with a whole number of cells across the narrow
 * way. */
bool cut_spacing_for(const request *r, double wanted, double *spacing);

/* The built-in of a scheme whose one argument is the spacing. */
bool cut_scheme_new(const invocation *call, value *out);

/* Whether the model is one plain second-order equation, with the value given on every wall. */
bool cut_fits(const model *m, refusal *why);

#endif
