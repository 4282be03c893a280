#include "methods/elements/problem.h"

#include "core/resources.h"
#include "methods/elements/coupled.h"
#include "space/elements/steady.h"
#include "values/solution.h"

enum { PROBES = 3, MOVING_PROBES = 12 };
enum { VECTORS = 40 }; /* about how many a run has beside its matrices */

/* Seconds of a nominal machine, for each entry of the cells' matrices. */
#define ENTRY_WORK 1.5e-8

bool problem_form(mesh_problem *p, form_kind kind, compiled_form **out)
{
    *out = &p->forms[kind];
    (*out)->request = p->request;
    atomic_store(&(*out)->faulty, false);
    if ((*out)->compiled || compiled_form_init(*out, &(form_source){.request = p->request,
                                                                    .layout = &p->layout,
                                                                    .kind = kind,
                                                                    .rest = p->rest}))
        return true;
    compiled_form_free(*out);
    return false;
}

void mesh_problem_free(mesh_problem *p)
{
    for (size_t kind = 0; kind < FORM_KINDS; kind++)
        compiled_form_free(&p->forms[kind]);
    element_layout_free(&p->layout);
    references_free(&p->references);
    free(p->corners);
}

static bool has_drift(const integrand *own)
{
    bool has = false;
    for (const jacobian_entry *e = own->entries; e < own->entries + own->entry_count; e++)
        has |= e->column < JET_RATE && (e->row == JET_VALUE) != (e->column == JET_VALUE);
    return has;
}

bool marches_coupled(const mesh_problem *p)
{
    const compiled_form *f = &p->forms[FORM_EQUATION];
    bool drifts = false;
    for (size_t i = 0; i < p->layout.materials.count; i++)
        drifts |= has_drift(&f->form.materials[i]);
    const bool cannot_project = f->varies || drifts;
    return p->request->model->evolves &&
           (!p->layout.system.is_classical || (cannot_project && !p->request->time));
}

/* What only diffuses, under steady data, leaves no trace of how it was resolved on the way. */
size_t probe_count(const mesh_problem *p)
{
    if (marches_coupled(p))
        return MOVING_PROBES;
    const compiled_form *f = &p->forms[FORM_EQUATION];
    bool only_diffuses = model_time_order(p->request->model) == 1 && f->steady_data && !f->varies;
    for (size_t i = 0; i < p->layout.materials.count; i++)
        only_diffuses &= !has_drift(&f->form.materials[i]);
    return !p->request->model->evolves || only_diffuses ? 0 : PROBES;
}

bool check_factors(const mesh_run *run, const compiled_form *form, solver_status status,
                   double bytes)
{
    const request *r = run->problem->request;
    if (status != SOLVER_TOO_LARGE)
        return check_form(form, status);
    const double others = memory_available(r->state) - run->room;
    return check_memory(r, others + fmax(bytes, run->room),
                        "its %zu unknowns and their sparse factors", space_size(&run->space)) &&
           check_form(form, status);
}

bool solve_form(mesh_run *run, form_kind kind, double *u)
{
    const request *r = run->problem->request;
    compiled_form *form = NULL;
    REQUIRE(problem_form(run->problem, kind, &form));
    element_system system;
    steady_outcome outcome = {0};
    solver_status status = element_system_init(&system, &r->solver, &run->space, &form->form);
    if (status == SOLVER_OK)
        status = element_solve_steady(
            &system, r->model->start,
            &(steady_request){.tolerance = r->tolerance, .room = run->room}, u, &outcome);
    element_system_free(&system);
    return check_factors(run, form, status, outcome.bytes);
}

void describe_mesh(const mesh_run *run)
{
    const mesh *m = run->space.mesh;
    double longest = 0;
    size_t layers = 0;
    for (size_t i = 0; i < run->space.cell_count; i++)
        longest = fmax(longest, element_diameter(m, run->space.cells[i].element));
    for (size_t v = 0; v < corner_total(m); v++)
        layers = larger(layers, run->problem->corners[v].layers);
    longest = isnan(run->problem->given_size) ? longest : run->problem->given_size;
    (void)snprintf(run->out->method, sizeof run->out->method,
                   "elements(h = %.3g, degree = %zu, layers = %zu)", longest,
                   run->space.highest_degree, layers);
}

static bool run_on_space(mesh_run *run, const expansion *before)
{
    mesh_problem *p = run->problem;
    const request *r = p->request;
    compiled_form *form = NULL;
    REQUIRE(problem_form(p, p->shortfall > 0 ? FORM_HOMOTOPY : FORM_EQUATION, &form));
    REQUIRE(p->layout.system.is_classical ||
            problem_form(p, FORM_DEFINITIONS, &(compiled_form *){NULL}));
    const size_t snapshots = snapshots_each(p) * form->form.components;
    const double matrix = element_matrix_bytes(&run->space);
    const double fixed =
        (double)(form->form.time_order + 1) * matrix +
        sizeof(double) *
            (double)(run->space.link_count * (VECTORS * form->form.components + 2 * snapshots));
    /* A solid that has no room for the condensed matrices may still be solved by iteration. */
    REQUIRE(check_memory(r, fixed + (r->model->dimension == 2 ? matrix : 0), "its %zu elements",
                         run->space.cell_count));
    run->room = memory_available(r->state) - fixed;
    run->out->work = ENTRY_WORK * mesh_matrix_entries(run->space.mesh, run->space.components);
    describe_mesh(run);
    explain(r, "mesh: %zu elements, with %zu unknowns", run->space.cell_count,
            space_size(&run->space));
    REQUIRE(
        check_solver(r->state,
                     element_system_init(&run->system, &r->solver, &run->space, &form->form),
                     r->span) &&
        check_solver(r->state, expansion_init(run->answer, run->space.mesh, snapshots), r->span));
    run->out->setup_seconds = wall_seconds() - r->started;
    if (r->model->evolves)
        return marches_coupled(p) ? march_coupled(run) : march_on_mesh(run);
    return p->layout.system.is_classical ? solve_steady_on_mesh(run, before)
                                         : solve_coupled(run, before);
}

bool solve_on_mesh(mesh_problem *p, const expansion *before, expansion *answer,
                   run_findings *findings, solution *out)
{
    const request *r = p->request;
    mesh_run run = {.problem = p, .answer = answer, .findings = findings, .out = out};
    *answer = (expansion){0};
    *findings = (run_findings){.other_error = 0};
    p->has_diverged = false;
    const bool solved = check_solver(r->state,
                                     element_space_init(&run.space, &p->layout.mesh, &p->references,
                                                        p->layout.system.size, r->solver.team),
                                     r->span) &&
                        run_on_space(&run, before);
    answer->unknowns = space_size(&run.space);
    if (run.system.iterations > 0)
        explain(r, "the factors would not fit, so conjugate gradients took %zu iterations",
                run.system.iterations);
    element_system_free(&run.system);
    element_space_free(&run.space);
    return solved;
}
