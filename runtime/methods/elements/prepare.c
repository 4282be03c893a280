/* Looking at the data before the first solve, so that the first mesh is nearly right. */
#include "base/vector.h"
#include "estimate/oscillation.h"
#include "estimate/wall_layers.h"
#include "methods/elements/adapt.h"
#include "methods/elements/spots.h"
#include "space/elements/dirichlet.h"

enum { MOST_ROUNDS = 6, SOURCE_ROUNDS = 2, MOST_ELEMENTS = 20000 };

/* A source is smoothed by the solve, so it need only be seen. So is heat's initial state, unless
 * that is kept. A wave carries its data along, and its first run need only be good enough to
 * compare with. */
#define SEEN 0.02
#define FIRST_RUN_SLACK 20.0

#define LEAST_JUMP 1e-11          /* of the Dirichlet values: a smaller one may be rounding error */
#define ROUNDING 1e-14            /* the same, of any component's */
#define FIRST_GUESS_OF_ERROR 1e-3 /* of any other first run */

/* The largest indicator of a form's load. Refines the mesh if that is above the goal. */
static solver_status resolve_once(mesh_problem *p, const weak_form *form, double time,
                                  const marking *how, double *error, bool *changed)
{
    expansion load;
    indicator *indicators = NULL;
    snapshot_measure sizes[MAX_UNKNOWNS] = {{0}};
    const error_measure measure = {.references = &p->references,
                                   .corners = p->corners,
                                   .length = p->layout.length,
                                   .periods = p->layout.periods,
                                   .snapshots = sizes,
                                   .is_data = true};
    solver_status status = expansion_init(&load, &p->layout.mesh, form->components);
    for (size_t k = 0; status == SOLVER_OK && k < form->components; k++) {
        if (!p->layout.system.components[k].is_wanted && form != &p->forms[FORM_EQUATION].form)
            continue;
        status = expansion_of_load(&load, k, &p->references, form, k, time);
        if (status == SOLVER_OK)
            status = expansion_size(&load, k, &measure, &sizes[k].size);
    }
    if (status == SOLVER_OK)
        status = ALLOCATE(indicators, load.mesh.elements.count)
                     ? find_indicators(&load, &measure, indicators)
                     : SOLVER_NO_MEMORY;
    *error = 0;
    for (size_t i = 0; status == SOLVER_OK && i < load.mesh.elements.count; i++)
        *error = fmax(*error, indicators[i].error);
    if (status == SOLVER_OK && *changed)
        status = refine_mesh(&p->layout.mesh, indicators, p->corners, how, changed);
    expansion_free(&load);
    free(indicators);
    return status;
}

static bool resolve(mesh_problem *p, form_kind kind, double time, marking how, size_t rounds,
                    double *error)
{
    compiled_form *form = NULL;
    REQUIRE(problem_form(p, kind, &form));
    bool changed = false;
    for (size_t i = 0; i < p->layout.materials.count; i++)
        changed |= form->form.materials[i].has_load && !form->nonlinear;
    how.fixed_layers |= how.goal >= SEEN;
    *error = 0;
    for (size_t round = 0; changed && round < rounds; round++) {
        changed = p->layout.mesh.elements.count < MOST_ELEMENTS;
        REQUIRE(check_form(form, resolve_once(p, &form->form, time, &how, error, &changed)));
    }
    return true;
}

static double largest_of_component(const element_space *space, const double *values, size_t k)
{
    double largest = 0;
    for (size_t i = 0; i < space->skeleton; i++)
        largest = fmax(largest, fabs(values[i * space->components + k]));
    return largest;
}

static jump_scales mark_component(mesh_problem *p, const element_space *space, const double *values,
                                  size_t k)
{
    const double *jumps = values + space_size(space);
    const double largest = largest_of_component(space, values, k);
    const jump_scales scales = {.largest = largest,
                                .least =
                                    fmax(fmax(p->request->tolerance, LEAST_JUMP) * largest,
                                         ROUNDING * vector_largest(space_size(space), values))};
    for (size_t v = 0; v < p->layout.mesh.root_vertices; v++)
        mark_jump(&p->corners[v], jumps[space->vertex_functions[v] * space->components + k],
                  &scales);
    return scales;
}

/* `values` has room for two vectors. */
static solver_status mark_jumps(mesh_problem *p, element_system *system, double *values)
{
    const request *r = p->request;
    for (size_t i = 0; i < at_least_one(r->time_count); i += 1 + r->time_count / 4) {
        const double time = r->time_count ? r->times[r->time_count - 1 - i] : 0;
        jump_scales scales[MAX_COMPONENTS];
        TRY(dirichlet_values(system, time, values, values + space_size(system->space)));
        for (size_t k = 0; k < system->space->components; k++)
            scales[k] = mark_component(p, system->space, values, k);
        if (p->layout.mesh.dimension == 3)
            TRY(mark_jumping_edges(&p->layout.mesh, system->form, time, scales, p->corners));
    }
    return SOLVER_OK;
}

/* Where the Dirichlet values of two walls disagree. */
static bool find_jumps(mesh_problem *p, const compiled_form *form)
{
    size_t walls = 0;
    for (size_t i = 0; i < p->layout.parts.count; i++)
        walls += form->form.parts[i].dirichlet;
    if (walls == 0)
        return true;
    element_space space;
    element_system system = {0};
    double *values = NULL;
    solver_status status =
        element_space_init(&space, &p->layout.mesh, &p->references, form->form.components, NULL);
    if (status == SOLVER_OK)
        status = element_system_init(&system, &p->request->solver, &space, &form->form);
    if (status == SOLVER_OK)
        status = ALLOCATE(values, 2 * space_size(&space)) ? mark_jumps(p, &system, values)
                                                          : SOLVER_NO_MEMORY;
    free(values);
    element_system_free(&system);
    element_space_free(&space);
    return check_form(form, status);
}

bool prepare_mesh(mesh_problem *p, const marking *limits)
{
    const request *r = p->request;
    const size_t order = r->model->evolves ? model_time_order(r->model) : 0;
    compiled_form *form = NULL;
    REQUIRE(problem_form(p, FORM_EQUATION, &form) && find_jumps(p, form));
    REQUIRE(r->model->dimension == 2 || refine_at_spots(r, &p->layout.mesh));
    if (!form->nonlinear && model_time_order(r->model) == 0 && !limits->fixed_degree)
        REQUIRE(check_form(form, resolve_oscillation(&p->layout.mesh, &form->form, MOST_ELEMENTS)));
    if (!form->nonlinear)
        REQUIRE(check_form(form, add_wall_layers(&p->layout.mesh, &form->form, r->model->start,
                                                 p->layout.length)));
    marking how = *limits;
    double error = 0;
    for (size_t k = 0; k < order; k++) {
        how.goal = order == 2 ? fmin(FIRST_RUN_SLACK * r->tolerance, 5 * SEEN) : SEEN;
        how.goal = r->times[0] == r->model->start ? fmin(how.goal, r->tolerance) : how.goal;
        double own = 0;
        REQUIRE(resolve(p, k ? FORM_RATE_VALUES : FORM_STATE_VALUES, r->model->start, how,
                        how.goal < SEEN ? MOST_ROUNDS : SOURCE_ROUNDS, &own));
        error = fmax(error, own);
    }
    p->noise = order == 2 ? fmax(how.goal, error) : FIRST_GUESS_OF_ERROR;
    if (marches_coupled(p))
        p->noise = fmax(p->noise, FIRST_RUN_SLACK * r->tolerance);
    how.goal = SEEN;
    return resolve(p, FORM_EQUATION, r->model->start + request_span(r), how, SOURCE_ROUNDS, &error);
}
