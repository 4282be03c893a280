/* A problem on a mesh, and one solve of it on that mesh as it stands. */
#ifndef RUNTIME_ELEMENT_PROBLEM_H
#define RUNTIME_ELEMENT_PROBLEM_H

#include "estimate/corners.h"
#include "methods/corrections.h"
#include "methods/elements/forms.h"
#include "space/elements/expansion.h"
#include "space/elements/system.h"

typedef struct {
    const request *request; /* of the run under way */
    element_layout layout;
    compiled_form forms[FORM_KINDS]; /* each is compiled when it is first needed */
    reference_set references;
    corner *corners;
    double given_size;        /* h, or NaN */
    double step_factor;       /* multiplies a step that was given */
    double noise;             /* the error that the run under way is expected to have in space */
    bool declines_projection; /* it has been found not to suit */
} mesh_problem;

/* One solve. Its snapshots are those of the request, and then some at other times, by which the
 * error is judged too. */
typedef struct {
    mesh_problem *problem;
    element_space space;
    element_system system;
    double room; /* the bytes left for factors */
    expansion *answer;
    double other_error; /* that no finer mesh would remove */
    solution *out;
} mesh_run;

bool problem_form(mesh_problem *p, form_kind kind, compiled_form **out);
void mesh_problem_free(mesh_problem *p);

/* The count of snapshots at times that were not asked for. */
size_t probe_count(mesh_problem *p);

/* Sets the solution's method, steps and work. `before` is the answer on an earlier stage of the
 * mesh, or NULL. Free *answer whatever the result. */
bool solve_on_mesh(mesh_problem *p, const expansion *before, expansion *answer, double *other_error,
                   solution *out);

/* Solves a linear form that has no time in it, on the run's space. */
bool solve_form(mesh_run *run, form_kind kind, double *u);

/* Turns SOLVER_TOO_LARGE into the error that factors of so many bytes deserve. */
bool check_factors(const mesh_run *run, const compiled_form *form, solver_status status,
                   double bytes);

bool solve_steady_on_mesh(mesh_run *run, const expansion *before);
bool march_on_mesh(mesh_run *run);

#endif
