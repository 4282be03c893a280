/* A self-adjoint problem laid on an element operator: steady, a wave, or shallow water. */
#ifndef RUNTIME_PATCH_PROBLEM_H
#define RUNTIME_PATCH_PROBLEM_H

#include "methods/box/box_problem.h"
#include "methods/box/box_scheme.h"
#include "model/water.h"
#include "space/patches/solvers.h"

typedef struct {
    box_problem box; /* the equation, the faces and the first unknown's grid */
    bool is_water;
    water_form water;
    element_operator op;
    size_t parts;                      /* of a state */
    tensor_field *fields[WATER_PARTS]; /* by part; the solutions own them */
    box_data sources[WATER_PARTS];
    double *walls, *face_values, *work; /* `walls` is zero except on Dirichlet faces */
    data_source forcing;                /* a whole state; the load, if it is steady */
    shifted_solver *solver;             /* NULL until element_problem_dissect */
} element_problem;

/* Free the problem whatever the result. */
bool element_problem_init(element_problem *p, const request *r, box_layout *layout, solution *out);
void element_problem_free(element_problem *p);

/* Samples initial data into a part of a state. */
bool element_problem_sample(const element_problem *p, const initial_data *given, double scale,
                            double *out);

/* Makes the direct solver, which allocates nothing large until it is prepared. */
bool element_problem_dissect(element_problem *p);

/* Writes a snapshot from a state, to whose first part `level` is added. */
solver_status element_problem_store(element_problem *p, size_t snapshot, double time, double level,
                                    const double *state);

/* The same for a wave's velocity. That of the walls comes from differences with this step. */
solver_status element_problem_store_rate(element_problem *p, size_t snapshot, double time,
                                         double step, double level, const double *rate);

#endif
