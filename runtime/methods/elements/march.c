/* Heat and waves on a mesh. A linear problem with fixed, symmetric matrices and no damping takes a
 * rational function of them, and any other takes deferred corrections. */
#include "base/vector.h"
#include "methods/elements/problem.h"
#include "methods/scheme.h"
#include "model/features.h"
#include "space/elements/equation.h"
#include "time/rexi/projection.h"
#include "values/solution.h"

#define SOLVE_WORK 0.06 /* of forming and factoring the matrices */
#define SWEEP_WORK                                                                                 \
    0.3 /* the same, of a residual and a solve, with their share of the factoring                  \
         */

/* A wave's projection stalls at the error in space, but heat's only at rounding error. */
#define HEAT_NOISE 1e-9

typedef struct {
    mesh_run *run;
    element_equation equation;
    run_times when;
    double *state; /* two vectors */
} marcher;

static solver_status keep(void *context, size_t index, const double *u, const double *velocity)
{
    const marcher *m = context;
    const size_t snapshot = m->when.snapshots[index], kept = m->run->problem->request->time_count;
    space_to_modes(&m->run->space, u, 0, expansion_modes(m->run->answer, snapshot));
    if (velocity && snapshot < kept)
        space_to_modes(&m->run->space, velocity, 0,
                       expansion_modes(m->run->answer, kept + snapshot));
    return SOLVER_OK;
}

static bool initial_moments(const marcher *m, size_t order, double *out)
{
    const request *r = m->run->problem->request;
    compiled_form *form = NULL;
    REQUIRE(problem_form(m->run->problem, order ? FORM_INITIAL_RATE : FORM_INITIAL_STATE, &form));
    element_system system;
    solver_status status = element_system_init(&system, &r->solver, &m->run->space, &form->form);
    if (status == SOLVER_OK)
        status = element_system_residual(&system, r->model->start, (element_state){{NULL}}, out);
    for (size_t i = 0; status == SOLVER_OK && i < m->run->space.skeleton; i++)
        out[i] = system.dirichlet[i] ? 0 : out[i];
    element_system_free(&system);
    return check_form(form, status);
}

/* Sets `declines_projection` if it does not converge. */
static bool project(marcher *m)
{
    mesh_problem *p = m->run->problem;
    const request *r = p->request;
    const compiled_form *form = &p->forms[FORM_EQUATION];
    const size_t n = space_size(&m->run->space);
    for (size_t order = 0; order < form->form.time_order; order++)
        REQUIRE(initial_moments(m, order, m->state + order * n));
    break_list stops = {0};
    element_pencil matrices = element_pencil_of(&m->equation, form->steady_data);
    const bool found = form->steady_data ||
                       find_stops(r->state, r->model,
                                  (range){r->model->start, r->times[r->time_count - 1]}, &stops);
    const projection_problem march = {
        .start = r->model->start,
        .longest_window =
            request_span(r) / fmax(request_steps(r, scheme_number(r->time, WAVE_STEP)), 1),
        .tolerance = r->tolerance,
        .noise = form->form.time_order == 2 ? p->noise : HEAT_NOISE,
        .room = m->run->room / 4,
        .moments = {m->state, m->state + n},
        .stop_count = stops.count,
        .stops = stops.x,
        .kept_count = m->when.count,
        .kept_times = m->when.times,
        .keep = keep,
        .context = m};
    projection_result result = {0};
    const solver_status status =
        found ? projection_march(&r->solver, &matrices.base, &march, &result) : SOLVER_STOPPED;
    free(stops.x);
    p->declines_projection = status == SOLVER_SINGULAR || status == SOLVER_NOT_CONVERGED;
    if (p->declines_projection)
        return true;
    REQUIRE(check_factors(m->run, form, status, m->equation.wanted));
    solution *out = m->run->out;
    name_time_scheme(out, "rexi()");
    explain(r, "run: %s, with %zu solves in %zu step%s", out->method, result.solves, result.windows,
            result.windows == 1 ? "" : "s");
    out->steps = result.windows;
    out->work *= 1 + SOLVE_WORK * (double)result.solves;
    m->run->findings->other_error = result.error;
    return true;
}

static bool read_corrections(const marcher *m, corrections *out)
{
    request named = *m->run->problem->request;
    named.time = scheme_is(named.time, "sdc") ? named.time : NULL;
    REQUIRE(corrections_read(&named, out));
    out->steps /= m->run->problem->step_factor;
    return corrections_check(&named, (size_t)out->steps, 0, &(bool){false});
}

static bool correct(marcher *m, double *const *kept)
{
    mesh_run *run = m->run;
    const compiled_form *form = &run->problem->forms[FORM_EQUATION];
    const size_t n = space_size(&run->space);
    const bool wave = form->form.time_order == 2;
    const double work = run->out->work;
    corrections time;
    REQUIRE(read_corrections(m, &time));
    vector_combine(1, wave ? n : 0, m->equation.time_scale, m->state + n, 0, m->state + n);
    request all_times = *run->problem->request;
    all_times.time_count = m->when.count;
    all_times.times = m->when.times;
    sdc_problem march = {.rule = &time.rule,
                         .steps = (size_t)time.steps,
                         .initial = m->state,
                         .kept = kept,
                         .smoothing = !wave && !form->varies && run->system.symmetric};
    if (!corrections_march(&all_times, &m->equation.base, &march, run->out))
        return atomic_load(&form->faulty) && check_form(form, SOLVER_UNSTABLE);
    run->out->visited[0] = run->out->visited[1] =
        NAN; /* those were of coefficients, not of values */
    run->out->work =
        work * (1 + SWEEP_WORK * (double)(run->out->steps * time.rule.stages * time.rule.order));
    run->findings->other_error = time.fixed ? 0 : all_times.tolerance;
    for (size_t i = 0; i < m->when.count; i++) {
        vector_combine(1, wave ? n : 0, 1 / m->equation.time_scale, kept[i] + n, 0, kept[i] + n);
        (void)keep(m, i, kept[i], wave ? kept[i] + n : NULL);
    }
    return true;
}

static bool march_by_corrections(marcher *m)
{
    const size_t size = m->equation.base.size;
    double *storage = vector_new(m->when.count * size),
           **kept = calloc(m->when.count, sizeof(double *));
    for (size_t i = 0; storage && kept && i < m->when.count; i++)
        kept[i] = storage + i * size;
    const bool marched =
        ((storage && kept) || NO_MEMORY(m->run->problem->request->state)) && correct(m, kept);
    free(storage);
    free(kept);
    return marched;
}

static bool find_initial_state(const marcher *m)
{
    const size_t n = space_size(&m->run->space);
    return solve_form(m->run, FORM_INITIAL_STATE, m->state) &&
           (m->run->system.form->time_order == 1 ||
            solve_form(m->run, FORM_INITIAL_RATE, m->state + n));
}

static bool march(marcher *m)
{
    mesh_run *run = m->run;
    mesh_problem *p = run->problem;
    const request *r = p->request;
    const compiled_form *form = &p->forms[FORM_EQUATION];
    const size_t order = form->form.time_order;
    REQUIRE(run_times_init(p, &m->when) && (!form->varies || find_initial_state(m)));
    const element_state start = {
        {m->state, order == 2 ? m->state + space_size(&run->space) : NULL}};
    REQUIRE(check_form(form,
                       element_system_linearise(&run->system, r->model->start,
                                                form->varies ? start : (element_state){{NULL}})) &&
            check_solver(r->state,
                         element_equation_init(&m->equation, &run->system, form->varies,
                                               p->layout.length, run->room),
                         r->span));
    const bool suits =
        !form->varies && run->system.symmetric && (order == 1 || !run->system.uses_order[1]);
    if (suits && !p->declines_projection && !scheme_is(r->time, "sdc")) {
        REQUIRE(project(m));
        if (!p->declines_projection)
            return keep_initial_data(run);
    }
    if (scheme_is(r->time, "rexi"))
        return FAIL(r->state, r->span, "rexi cannot solve this problem: %s",
                    suits ? "its data change too fast, or it grows"
                          : "it has a first derivative in space, or an oblique condition, so its "
                            "operator is not skew-adjoint") ||
               NOTE(r->state, "it can be solved with time = sdc()");
    return (form->varies || find_initial_state(m)) && march_by_corrections(m) &&
           keep_initial_data(run);
}

bool march_on_mesh(mesh_run *run)
{
    marcher m = {.run = run, .state = vector_new(2 * space_size(&run->space))};
    const bool marched = (m.state || NO_MEMORY(run->problem->request->state)) && march(&m);
    element_equation_free(&m.equation);
    free(m.state);
    free(m.when.times);
    free(m.when.snapshots);
    return marched;
}
