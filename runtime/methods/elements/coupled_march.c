/* A system in time on a mesh, by Radau steps or by the rational exponential. */
#include "base/vector.h"
#include "methods/elements/coupled.h"
#include "methods/scheme.h"
#include "model/features.h"
#include "time/radau/evolve.h"
#include "time/radau/stages.h"
#include "time/rexi/exponential.h"

#define MOST_WORK 300.0 /* seconds of a nominal machine */

/* The settling steps' part of the time until the first kept one: at least this, and at most a share
 * of the tolerance. */
#define BRIEFEST 1e-9
#define BRIEF_SHARE 0.1

typedef struct {
    mesh_run *run;
    coupled_operator op;
    size_t skipped; /* 1 if the first kept time is the start */
    size_t probes;  /* that have been taken */
    double start;
    double *state; /* and its rate */
    break_list stops;
    implicit_outcome outcome;
} marcher;

static solver_status keep_at(marcher *m, size_t index, motion at)
{
    mesh_run *run = m->run;
    const request *r = run->problem->request;
    const size_t each = snapshots_each(run->problem);
    for (size_t k = 0; k < run->space.components; k++)
        if (r->model->time_order[k] == 2)
            space_to_modes(&run->space, at.of[1], k,
                           expansion_modes(run->answer, k * each + r->time_count + index));
    return store_state(run, &m->op, index, r->times[index], at.of[0]);
}

/* Only Radau steps of first order give all the derivatives that the equations have. */
static solver_status keep(void *context, size_t index, motion at)
{
    marcher *m = context;
    const request *r = m->run->problem->request;
    const size_t kept = m->skipped + index;
    if (m->op.base.time_order == 1 && !scheme_is(r->time, "rexi"))
        TRY(find_corrections(m->run, kept, nextafter(r->times[kept], m->start), at));
    return keep_at(m, kept, at);
}

/* A probe is the end of the first step past its place in the run, so that it shortens no step. */
static solver_status watch(void *context, double time, const double *state)
{
    marcher *m = context;
    const mesh_problem *p = m->run->problem;
    const request *r = p->request;
    const size_t count = probe_count(p);
    const size_t passed =
        (size_t)((double)(count + 1) * (time - r->model->start) / request_span(r));
    if (passed <= m->probes || passed > count)
        return SOLVER_OK;
    m->probes = passed;
    return store_state(m->run, &m->op, request_snapshots(r) + passed - 1, time, state);
}

static solver_status restart_from(void *context, size_t index, motion at)
{
    const marcher *m = context;
    (void)index;
    for (size_t order = 0; order < m->op.base.time_order; order++)
        vector_combine(1, m->op.base.size, 1, at.of[order], 0, m->state + order * m->op.base.size);
    return SOLVER_OK;
}

static bool has_algebraic_part(const pde_system *s)
{
    bool has = false;
    for (size_t k = 0; k < s->size; k++)
        has |= s->components[k].time_order == 0 && s->components[k].role != ROLE_DEFINED;
    return has;
}

/* The components that do not evolve have no initial data, and the others may miss a constraint. A
 * very short step mends that, by an impulse, and a second one finds the forces that follow. */
static solver_status settle(marcher *m)
{
    const request *r = m->run->problem->request;
    const double wait = r->times[m->skipped] - m->start;
    const double step =
        fmax(fmax(BRIEF_SHARE * fmin(r->tolerance, 1e-4), BRIEFEST) * wait, 1e-12 * fabs(m->start));
    const double end = m->start + 2 * step;
    const implicit_run brief = {.start = m->start,
                                .initial = m->state,
                                .kept_count = 1,
                                .kept_times = &end,
                                .keep = restart_from,
                                .context = m,
                                .tolerance = r->tolerance,
                                .step = step,
                                .most_work = MOST_WORK,
                                .stages = 2};
    TRY(radau_evolve(&r->solver, &m->op.base, &brief, &m->outcome));
    m->start = end;
    return SOLVER_OK;
}

static solver_status evolve(marcher *m)
{
    const mesh_problem *p = m->run->problem;
    const request *r = p->request;
    const bool is_exponential = scheme_is(r->time, "rexi");
    const double step = scheme_number(r->time, is_exponential ? WAVE_STEP : SDC_STEP);
    const double order = is_exponential ? NAN : scheme_number(r->time, SDC_ORDER);
    if (has_algebraic_part(&p->layout.system))
        TRY(settle(m));
    if (m->skipped)
        TRY(keep_at(m, 0, (motion){{m->state, m->state + m->op.base.size}}));
    const implicit_run whole = {
        .start = m->start,
        .initial = m->state,
        .kept_count = r->time_count - m->skipped,
        .kept_times = r->times + m->skipped,
        .keep = keep,
        .watch = watch,
        .context = m,
        .tolerance = r->tolerance,
        .step = isnan(step) ? 0 : p->step_factor * step,
        .most_work = MOST_WORK,
        .stages = isnan(order) ? 0 : smaller((size_t)order / 2 + 1, MOST_IMPLICIT_STAGES),
        .travels = p->travels,
        .stop_count = m->stops.count,
        .stops = m->stops.x};
    m->run->findings->step_error = whole.step > 0 && !is_exponential ? 0 : r->tolerance;
    if (is_exponential)
        return exponential_evolve(&r->solver, &m->op.base, &whole, EXPONENTIAL_RATIONAL,
                                  fmax(scheme_number(r->time, REXI_BAND), 0), &m->outcome);
    return radau_evolve(&r->solver, &m->op.base, &whole, &m->outcome);
}

static bool fail_to_march(const marcher *m, solver_status status)
{
    const request *r = m->run->problem->request;
    const compiled_form *form = &m->run->problem->forms[FORM_EQUATION];
    const double time = m->outcome.time;
    if (atomic_load(&form->faulty))
        return check_form(form, status);
    if (status == SOLVER_UNSTABLE && scheme_is(r->time, "rexi"))
        return FAIL(r->state, model_equation_span(r->model),
                    "rexi cannot solve this problem: it does not conserve energy") ||
               NOTE(r->state, "some of its modes decay or grow; use time = sdc()");
    if (status == SOLVER_TOO_LARGE && !m->op.is_short_of_room) {
        blame_grid(r);
        return FAIL(r->state, r->span, "this run is too long: %zu steps have only reached t = %.8g",
                    m->outcome.steps, time) ||
               NOTE(r->state, "the solution may be rough; smooth the data, loosen tol, or end the "
                              "run earlier");
    }
    if (status != SOLVER_NOT_CONVERGED)
        return check_factors(m->run, form, status, m->op.wanted);
    blame_grid(r);
    m->run->problem->has_diverged = true;
    if (m->outcome.steps == 0)
        return FAIL(r->state, r->span, "no solution starts from this initial state") ||
               NOTE(r->state, "a term may not be finite there, or an equation with no dt may have "
                              "no solution");
    return FAIL(r->state, r->span, "the solution cannot be continued past t = %.8g", time) ||
           NOTE(r->state, "it may blow up or form a shock, or a term may become undefined");
}

static bool march(marcher *m)
{
    mesh_run *run = m->run;
    mesh_problem *p = run->problem;
    const request *r = p->request;
    const compiled_form *form = &p->forms[FORM_EQUATION];
    m->start = r->model->start;
    m->skipped = r->times[0] == m->start;
    REQUIRE(
        find_stops(r->state, r->model, (range){m->start, m->start + request_span(r)}, &m->stops));
    for (size_t order = 0; order < form->form.time_order; order++)
        REQUIRE(fit_state(run, order ? FORM_INITIAL_RATE : FORM_INITIAL_STATE,
                          m->state + order * space_size(&run->space)));
    REQUIRE(open_operator(run, &run->system, form, &m->op));
    const solver_status status = evolve(m);
    run->out->steps = m->outcome.steps;
    run->out->work = m->op.base.work;
    REQUIRE(status == SOLVER_OK || fail_to_march(m, status));
    message name = {.length = 0};
    if (scheme_is(r->time, "rexi"))
        message_add(&name, "rexi()");
    else
        message_add(&name, "sdc(order = %zu)", 2 * m->outcome.stages - 1);
    name_time_scheme(run->out, name.text);
    explain(r, "run: %s, with %zu steps, %zu factorisations and %zu solves", run->out->method,
            m->outcome.steps, m->op.factorisations, m->op.solves);
    return keep_initial_data(run);
}

bool march_coupled(mesh_run *run)
{
    marcher *m = NULL;
    REQUIRE(ALLOCATE(m, 1) || NO_MEMORY(run->problem->request->state));
    m->run = run;
    m->state = vector_new(2 * space_size(&run->space));
    const bool marched = (m->state || NO_MEMORY(run->problem->request->state)) && march(m);
    coupled_operator_free(&m->op);
    free(m->state);
    free(m->stops.x);
    free(m);
    return marched;
}
