#include "methods/elements/coupled.h"

#include "base/vector.h"
#include "model/unknowns.h"
#include "space/elements/dirichlet.h"
#include "space/elements/transfer.h"
#include "space/elements/wall_flux.h"
#include "steady/resolve.h"

#define NEWTON_SHARE 0.1 /* of the run's tolerance */
#define LOOSEST 1e-4     /* a looser answer may not be a solution at all */
#define LOST                                                                                       \
    1e-3 /* if rounding leaves more than this, the matrix is singular to working precision */

enum { MOST_ITERATIONS = 25, PATH_ITERATIONS = 10 };

bool open_operator(mesh_run *run, element_system *system, const compiled_form *form,
                   coupled_operator *out)
{
    const mesh_problem *p = run->problem;
    const request *r = p->request;
    const pde_system *s = &p->layout.system;
    coupling how = {.linear = !form->nonlinear,
                    .fixed_jacobian = !form->varies,
                    .tolerance = NEWTON_SHARE * r->tolerance,
                    .room = run->room,
                    .levels = request_levels(r)};
    for (size_t k = 0; k < s->size; k++) {
        const pde_component *c = &s->components[k];
        /* In time a pressure's rounding error grows as the step shortens, and its velocity stands
         * for it. */
        how.is_wanted[k] = c->is_wanted && c->role != ROLE_DEFINED &&
                           !(r->model->evolves && c->role == ROLE_PRESSURE && c->time_order == 0);
        how.evolves[k] = c->time_order > 0;
        how.partners[k] = c->partner;
        how.floors[k] = p->floors[k];
    }
    system->length = p->layout.length;
    system->duration = s->duration;
    return check_solver(r->state, coupled_operator_init(out, system, &how), r->span);
}

static solver_status iterate(const mesh_run *run, coupled_operator *op, size_t most_iterations,
                             double *state)
{
    const mesh_problem *p = run->problem;
    const request *r = p->request;
    damped_newton how = {
        .parameter = r->model->evolves ? r->model->start : 1 - p->shortfall,
        .tolerance = fmin(op->how.tolerance, LOOSEST),
        .passable = op->base.linear ? LOST : fmax(fmin(r->tolerance, LOOSEST), LOST * LOST),
        .most_iterations = most_iterations};
    const solver_status status = damped_newton_solve(&r->solver, &op->base, &how, state);
    run->findings->other_error = how.left;
    return op->solve_status != SOLVER_OK ? op->solve_status : status;
}

static bool step_once(const mesh_run *run, const compiled_form *form, coupled_operator *op,
                      double *state)
{
    const solver_status status =
        coupled_operator_step(op, run->problem->request->model->start, state);
    return check_factors(run, form, status, op->wanted);
}

bool fit_state(mesh_run *run, form_kind kind, double *state)
{
    const request *r = run->problem->request;
    compiled_form *form = NULL;
    coupled_operator *op = NULL;
    REQUIRE(problem_form(run->problem, kind, &form) && (ALLOCATE(op, 1) || NO_MEMORY(r->state)));
    element_system system;
    const bool fitted =
        check_solver(r->state, element_system_init(&system, &r->solver, &run->space, &form->form),
                     r->span) &&
        open_operator(run, &system, form, op) && step_once(run, form, op, state);
    coupled_operator_free(op);
    free(op);
    element_system_free(&system);
    return fitted;
}

/* A defined component has no row in the matrices, so its formula is probed in each material. */
static bool add_definition_strengths(const element_layout *layout, strength_table *strengths)
{
    const pde_system *s = &layout->system;
    for (size_t i = 0; i < layout->materials.count * s->size; i++) {
        const material *own = &layout->materials.items[i / s->size];
        const size_t k = i % s->size;
        if (s->components[k].role != ROLE_DEFINED)
            continue;
        const probe inside = {.state = s->state,
                              .at = {own->inside.of[0], own->inside.of[1], own->inside.of[2]}};
        leaf_list leaves;
        bool probed = find_unknowns(1, &own->equations[k].source, &leaves);
        strengths->of[k][k] = 1;
        for (size_t j = 0; probed && j < leaves.count; j++) {
            const formula *leaf = leaves.items[j];
            double slope = 0, *strength = &strengths->of[k][leaf->index];
            probed = probe_slope(&inside, own->equations[k].source, leaf, &slope);
            *strength =
                fmax(*strength, fabs(slope) / pow(layout->length, (double)space_order(leaf)));
        }
        free(leaves.items);
        REQUIRE(probed);
    }
    return true;
}

solver_status expand_component(mesh_run *run, double time, const double *state, size_t k,
                               double *modes)
{
    const mesh_problem *p = run->problem;
    if (p->layout.system.components[k].role == ROLE_DEFINED)
        return element_system_sample(&run->system, &p->forms[FORM_DEFINITIONS].form, time, state, k,
                                     modes);
    space_to_modes(&run->space, state, k, modes);
    return SOLVER_OK;
}

solver_status store_state(mesh_run *run, const coupled_operator *op, size_t snapshot, double time,
                          const double *state)
{
    const mesh_problem *p = run->problem;
    const pde_system *s = &p->layout.system;
    const size_t each = snapshots_each(p);
    for (size_t k = 0; k < s->size; k++)
        TRY(expand_component(run, time, state, k,
                             expansion_modes(run->answer, k * each + snapshot)));
    for (size_t k = p->layout.first_multiplier; k < s->size; k++)
        coupled_operator_influence(op, k, state, run->findings->imbalances);
    run->findings->strengths = run->system.strengths;
    return add_definition_strengths(&p->layout, &run->findings->strengths) ? SOLVER_OK
                                                                           : SOLVER_NO_MEMORY;
}

/* Each component rests at its value that is nearest to zero, among the vertices that count, or at
 * `otherwise` if none does. They all count if `counts` is NULL. */
static void choose_rest(mesh_run *run, const double *state, const bool *counts, double otherwise)
{
    const element_space *space = &run->space;
    for (size_t k = 0; k < space->components; k++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t v = 0; v < mesh_vertex_count(space->mesh); v++) {
            const size_t i = space->vertex_functions[v] * space->components + k;
            if (counts && !counts[i])
                continue;
            low = fmin(low, state[i]);
            high = fmax(high, state[i]);
        }
        run->problem->rest[k] = low <= high ? fmin(fmax(0, low), high) : otherwise;
    }
}

static solver_status start_at_rest(mesh_run *run, double otherwise, double *state)
{
    const element_space *space = &run->space;
    const size_t vertices = mesh_vertex_count(space->mesh), size = space->components;
    TRY(dirichlet_values(&run->system, 0, state, NULL));
    choose_rest(run, state, run->system.dirichlet, otherwise);
    vector_clear(space_size(space), state);
    for (size_t i = 0; i < vertices * size; i++)
        state[space->vertex_functions[i / size] * size + i % size] = run->problem->rest[i % size];
    return SOLVER_OK;
}

/* The first step is a whole one, so that it meets the conditions. If the equations are singular at
 * zero, they may not be at 1. */
static solver_status iterate_from_rest(mesh_run *run, coupled_operator *op, double *state)
{
    solver_status status = SOLVER_SINGULAR;
    for (int otherwise = 0; otherwise < 2 && steady_may_recover(status); otherwise++) {
        TRY(start_at_rest(run, otherwise, state));
        status = coupled_operator_step(op, 1 - run->problem->shortfall, state);
    }
    return status == SOLVER_OK ? iterate(run, op, MOST_ITERATIONS, state) : status;
}

static bool fail_to_solve(mesh_run *run, const coupled_operator *op, solver_status status)
{
    mesh_problem *p = run->problem;
    const request *r = p->request;
    const compiled_form *form = &p->forms[p->shortfall > 0 ? FORM_HOMOTOPY : FORM_EQUATION];
    const source_span span = model_equation_span(r->model);
    if (!steady_may_recover(status) || atomic_load(&form->faulty))
        return check_factors(run, form, status, op->wanted);
    if (op->base.linear)
        return FAIL(r->state, span,
                    "this problem is singular: it is at a resonance, or its conditions leave some "
                    "part of it free");
    p->has_diverged = true;
    return FAIL(r->state, span,
                "Newton's method did not converge: this nonlinear problem may have no solution, or "
                "none near the guess") ||
           NOTE(r->state, "give solve(..., guess = ...), such as the solution of a milder problem");
}

solver_status find_corrections(mesh_run *run, size_t snapshot, double time, motion at)
{
    expansion *added = &run->findings->corrections;
    if (run->space.mesh->dimension == 3)
        return SOLVER_OK;
    if (added->snapshots == 0)
        TRY(expansion_init(added, run->space.mesh, run->answer->snapshots));
    return recover_wall_fluxes(&run->system, time, (element_state){{at.of[0], at.of[1]}}, snapshot,
                               added);
}

static bool solve_with(mesh_run *run, coupled_operator *op, const expansion *before, double *state)
{
    mesh_problem *p = run->problem;
    const request *r = p->request;
    const compiled_form *form = &p->forms[p->shortfall > 0 ? FORM_HOMOTOPY : FORM_EQUATION];
    const bool is_guessed = form->nonlinear && (before || (r->guesses[0] && p->shortfall == 0));
    if (is_guessed && before) {
        REQUIRE(check_solver(r->state, space_from_expansion(&run->space, before, state), r->span));
        element_system_confine(&run->system, state);
    }
    if (is_guessed && !before) {
        REQUIRE(fit_state(run, FORM_GUESS, state));
        choose_rest(run, state, NULL, 0);
    }
    REQUIRE(open_operator(run, &run->system, form, op));
    const size_t most_iterations = p->shortfall > 0 ? PATH_ITERATIONS : MOST_ITERATIONS;
    const solver_status status = form->nonlinear && !is_guessed
                                     ? iterate_from_rest(run, op, state)
                                     : iterate(run, op, most_iterations, state);
    run->out->steps = op->factorisations;
    run->out->work = op->base.work;
    if (status != SOLVER_OK)
        return fail_to_solve(run, op, status);
    if (form->nonlinear)
        explain(r, "Newton: %zu factorisations and %zu solves", op->factorisations, op->solves);
    return check_form(&p->forms[FORM_DEFINITIONS], store_state(run, op, 0, 0, state)) &&
           (p->shortfall > 0 || check_form(form, find_corrections(run, 0, 1, (motion){{state}})));
}

bool solve_coupled(mesh_run *run, const expansion *before)
{
    coupled_operator *op = NULL;
    double *state = vector_new(space_size(&run->space));
    const bool solved = ((state && ALLOCATE(op, 1)) || NO_MEMORY(run->problem->request->state)) &&
                        solve_with(run, op, before, state);
    if (op)
        coupled_operator_free(op);
    free(op);
    free(state);
    return solved;
}
