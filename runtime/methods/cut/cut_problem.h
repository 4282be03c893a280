/* A second-order problem laid on a cut grid: its coefficients and data, sampled and checked. */
#ifndef RUNTIME_CUT_PROBLEM_H
#define RUNTIME_CUT_PROBLEM_H

#include "methods/cut/walls.h"
#include "methods/iterate.h"
#include "model/second_order.h"
#include "space/cut/grid_field.h"
#include "space/line/line.h"

/* For each point of a steady problem: GMRES's basis, and work arrays. */
enum { STEADY_BYTES = sizeof(double) * (STEADY_RESTART + 8) };

typedef struct cut_problem cut_problem;
struct cut_problem {
    const request *request;
    const second_order *equation;
    wall_check *check;
    grid_field *field; /* the solution owns it */
    line_coefficients
        coefficients[MAX_DIMENSION];      /* each axis has an equal share of the reaction */
    double least_reaction, most_reaction; /* of the whole reaction */
    double peclet;   /* the most that drift outweighs diffusion across the domain */
    bool unresolved; /* a warning has said that the answer may be wholly wrong */
    double bytes;    /* the estimate of its memory, with the method's */
    formula_data source;
    wall_data walls[MAX_DIMENSION];
    const wall_probe *missed; /* on a part of the boundary that the grid has no wall on, or NULL */
    line_system system;       /* the method supplies its operators, which are freed with the rest */

    struct {
        const formula *of;
        double *values;
    } arrays[2 * MAX_DIMENSION + 6];
    size_t array_count;

    /* For a general problem: the state that its coefficients are sampled at. */
    kernel_inputs state;
    double time;
    /* Turns the data in a snapshot's walls into values, if they are not. May be NULL. */
    solver_status (*finish_walls)(cut_problem *p, double time, double *snapshot);
};

/* The method will need `bytes_per_point` of its own. Free the problem whatever the result. */
bool cut_problem_init(cut_problem *p, const request *r, const second_order *equation,
                      wall_check *check, double spacing, double bytes_per_point, solution *out);
void cut_problem_free(cut_problem *p);

/* Ends the solve: frees the operators, and makes a shared field whole on every rank. */
bool cut_problem_gather(cut_problem *p);

/* Samples and checks the coefficients. `cut_problem_init` does so unless the problem is general. */
bool cut_problem_sample(cut_problem *p);

/* Writes the boundary values at a time into a snapshot's walls. */
bool cut_problem_set_walls(cut_problem *p, double *snapshot, double time);

#endif
