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
    double wall_error;        /* what a solid's curved walls leave, however it is refined */
    double given_size;        /* h, or NaN */
    double step_factor;       /* multiplies a step that was given */
    double noise;             /* the error that the run under way is expected to have in space */
    bool declines_projection; /* it has been found not to suit */

    /* For the coupled operator. */
    double floors[MAX_UNKNOWNS]; /* the least scale of each component, from the run before; or 0 */
    double rest[MAX_UNKNOWNS];   /* where Newton's method starts with no guess */
    double shortfall;            /* the part of the nonlinear terms that a homotopy leaves out */
    bool travels;                /* the initial data do, as a wave or in a flow */
    bool has_diverged;           /* Newton's method has, in the latest run */
} mesh_problem;

typedef struct {
    double other_error;    /* that no finer mesh would remove */
    double step_error;     /* the tolerance of steps whose errors may add up */
    expansion corrections; /* to the fluxes at the walls; it may be empty */
    strength_table strengths;
    double imbalances[MAX_UNKNOWNS]; /* what the multipliers of free motions change each component
                                        by */
} run_findings;

/* One solve. Each component's snapshots are those of the request, and then some at other times, by
 * which the error is judged too. */
typedef struct {
    mesh_problem *problem;
    element_space space;
    element_system system;
    double room; /* the bytes left for factors */
    expansion *answer;
    run_findings *findings;
    solution *out;
} mesh_run;

bool problem_form(mesh_problem *p, form_kind kind, compiled_form **out);
void mesh_problem_free(mesh_problem *p);

/* The count of snapshots at times that were not asked for. */
size_t probe_count(const mesh_problem *p);

static inline size_t snapshots_each(const mesh_problem *p)
{
    return request_snapshots(p->request) + probe_count(p);
}

/* Whether a run in time is by the coupled operator, and not by a method for one unknown. */
bool marches_coupled(const mesh_problem *p);

/* Sets the solution's method, steps and work. `before` is the answer on an earlier stage of the
 * mesh, or NULL. Free *answer whatever the result. */
bool solve_on_mesh(mesh_problem *p, const expansion *before, expansion *answer,
                   run_findings *findings, solution *out);

/* Solves a linear form that has no time in it, on the run's space. */
bool solve_form(mesh_run *run, form_kind kind, double *u);

/* Turns SOLVER_TOO_LARGE into the error that factors of so many bytes deserve. */
bool check_factors(const mesh_run *run, const compiled_form *form, solver_status status,
                   double bytes);

/* Sets the solution's method. */
void describe_mesh(const mesh_run *run);

bool solve_steady_on_mesh(mesh_run *run, const expansion *before);
bool march_on_mesh(mesh_run *run);

/* The kept times and the probes, rising, with the snapshot of each. Free both whatever the result.
 */
typedef struct {
    size_t count;
    double *times;
    size_t *snapshots;
} run_times;

bool run_times_init(const mesh_problem *p, run_times *out);

/* A kept time at the start has the data as they were given. */
bool keep_initial_data(const mesh_run *run);

void name_time_scheme(solution *out, const char *name);

#endif
