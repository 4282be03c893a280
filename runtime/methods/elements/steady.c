/* Steady problems on a mesh. */
#include "space/elements/steady.h"

#include "base/vector.h"
#include "methods/elements/problem.h"
#include "methods/iterate.h"
#include "space/elements/equation.h"
#include "space/elements/transfer.h"
#include "values/solution.h"

#define LOST                                                                                       \
    1e-3 /* if rounding leaves more than this, the matrix is singular to working precision */

#define FLOP_WORK 2e-10 /* seconds of a nominal machine */

static bool find_null_space(mesh_run *run, bool *floats)
{
    const request *r = run->problem->request;
    size_t floating = 0, pieces = 0;
    REQUIRE(check_solver(r->state, find_floating_piece(&run->system, &floating, &pieces), r->span));
    *floats = floating != NO_INDEX;
    if (!*floats || pieces == 1)
        return true;
    const xyz at = run->problem->corners[floating].at;
    return FAIL(r->state, model_equation_span(r->model),
                "this problem is singular: the domain is in %zu pieces, and nothing fixes the "
                "level of %s in the one at %s",
                pieces, scalar_name(r->model), point_text(r->model->dimension, at.of).text);
}

static bool unit_moments(mesh_run *run, double *out)
{
    const request *r = run->problem->request;
    compiled_form *form = NULL;
    REQUIRE(problem_form(run->problem, FORM_UNIT_LOAD, &form));
    element_system system;
    solver_status status = element_system_init(&system, &r->solver, &run->space, &form->form);
    if (status == SOLVER_OK)
        status = element_system_residual(&system, 0, (element_state){{NULL}}, out);
    element_system_free(&system);
    return check_form(form, status);
}

/* The functions of the vertices sum to 1. */
static void remove_mean(const element_space *space, const double *moments, double *u)
{
    double area = 0;
    for (size_t v = 0; v < mesh_vertex_count(space->mesh); v++)
        area += moments[space->vertex_functions[v]];
    const double mean = vector_dot(1, space_size(space), moments, u) / area;
    for (size_t v = 0; v < mesh_vertex_count(space->mesh); v++)
        u[space->vertex_functions[v]] -= mean;
}

/* `u` has room for two vectors. */
static bool solve_linear(mesh_run *run, double *u)
{
    const request *r = run->problem->request;
    const compiled_form *form = &run->problem->forms[FORM_EQUATION];
    solution *out = run->out;
    double *sink = u + space_size(&run->space);
    REQUIRE(find_null_space(run, &out->floating) && (!out->floating || unit_moments(run, sink)));
    const steady_request how = {
        .tolerance = r->tolerance, .room = run->room, .sink = out->floating ? sink : NULL};
    steady_outcome outcome = {0};
    const solver_status status = element_solve_steady(&run->system, 0, &how, u, &outcome);
    if (status == SOLVER_SINGULAR || (status == SOLVER_OK && outcome.rounding > LOST))
        return FAIL(r->state, model_equation_span(r->model),
                    "this problem is singular: it is at a resonance, or its scales are beyond "
                    "floating point");
    REQUIRE(check_factors(run, form, status, outcome.bytes));
    if (out->floating)
        remove_mean(&run->space, sink, u);
    out->imbalance = outcome.imbalance;
    out->steps = 1;
    out->work += FLOP_WORK * outcome.flops;
    run->findings->other_error = outcome.rounding;
    return true;
}

/* Without a guess, the smoothest state that has the Dirichlet values, or else one of rest. */
static bool start_newton(mesh_run *run, const expansion *before, double *u)
{
    const request *r = run->problem->request;
    if (before)
        return check_solver(r->state, space_from_expansion(&run->space, before, u), r->span);
    if (r->guesses[SCALAR_UNKNOWN])
        return solve_form(run, FORM_GUESS, u);
    for (size_t i = 0; i < run->space.skeleton; i++)
        if (run->system.dirichlet[i])
            return solve_form(run, FORM_HARMONIC, u);
    const formula *rest = first_guess(r, 0, 0);
    REQUIRE(rest || NO_MEMORY(r->state));
    for (size_t v = 0; v < mesh_vertex_count(run->space.mesh); v++)
        u[run->space.vertex_functions[v]] = rest->number;
    return true;
}

static bool solve_nonlinear(mesh_run *run, const expansion *before, double *u)
{
    const request *r = run->problem->request;
    const compiled_form *form = &run->problem->forms[FORM_EQUATION];
    const double work = run->out->work;
    REQUIRE(start_newton(run, before, u) &&
            check_form(form, element_system_linearise(&run->system, 0, (element_state){{u}})));
    element_equation equation;
    bool solved = check_solver(r->state,
                               element_equation_init(&equation, &run->system, true,
                                                     run->problem->layout.length, run->room),
                               r->span);
    if (solved && !iterate_by_newton(r, &equation.base, u, run->out))
        solved = atomic_load(&form->faulty) && check_form(form, SOLVER_UNSTABLE);
    element_equation_free(&equation);
    run->out->work = work * (double)(1 + run->out->steps);
    return solved;
}

bool solve_steady_on_mesh(mesh_run *run, const expansion *before)
{
    double *u = vector_new(2 * space_size(&run->space));
    REQUIRE(u || NO_MEMORY(run->problem->request->state));
    const bool solved = run->problem->forms[FORM_EQUATION].nonlinear
                            ? solve_nonlinear(run, before, u)
                            : solve_linear(run, u);
    if (solved)
        space_to_modes(&run->space, u, 0, run->answer->modes);
    free(u);
    return solved;
}
