#include "methods/cut/gram_waves.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "methods/cut/cut_solve.h"
#include "methods/cut/cut_steps.h"
#include "methods/cut/gram_state.h"
#include "model/state_inputs.h"
#include "space/gram/waves.h"
#include "values/solution.h"

#define CHANGE_MARGIN 0.85    /* on a general problem's limit, which moves with its state */
#define RK4_DAMPING_LIMIT 2.5 /* on step * damping; rk4 is stable to 2.78 on the negative axis */
#define QUOTED_LIMIT 0.995    /* so that the limit in a message is still stable once rounded */

/* The work of a step, in nominal seconds. */
#define POINT_WORK 1e-8 /* for a point and an axis */
#define GENERAL_POINT_WORK 3e-8
#define STEP_WORK 2e-5

typedef struct {
    double steps, step_factor;
} wave_settings;

static bool is_undriven(const cut_problem *p)
{
    bool undriven = !p->equation->rate && !p->finish_walls && !p->system.source.fill &&
                    p->most_reaction <= 0 && p->peclet < 1;
    for (size_t k = 0; k < p->system.dimension; k++)
        undriven &= p->system.walls[k].steady;
    return undriven;
}

/* A general problem's limit is that of its first state, at several times, with room to change. */
static bool find_limit(gram_problem *p, const cut_start *start, double *limit)
{
    enum { MOMENTS = 8 };
    cut_problem *cut = &p->cut;
    const request *r = cut->request;
    const formula *rate = cut->equation->rate;
    if (!rate)
        return check_solver(r->state, waves_step_limit(&r->solver, &cut->system, limit), r->span);
    double *damping = cut->field->snapshots[0];
    *limit = INFINITY;
    if (cut->state.arrays[STATE_RATE])
        memcpy(cut->state.arrays[STATE_RATE], start->velocity,
               cut->system.points * sizeof *damping);
    for (int i = 0; i <= (rate->uses & USES_TIME ? MOMENTS : 0); i++) {
        const double time = r->model->start + request_span(r) * i / MOMENTS;
        const named_formula of = {
            .formula = formula_at_time(&r->state->formulas, cut->equation->damping, time),
            .what = "the damping",
            .span = cut->equation->form->line->span,
            .state = &cut->state};
        double own = 0;
        REQUIRE(check_solver(r->state, p->evolution.linearise(p, time, start->state), r->span) &&
                check_solver(r->state, waves_step_limit(&r->solver, &cut->system, &own), r->span) &&
                data_sample(r, of, grid_points(&cut->field->grid), damping));
        const double most_damping = team_largest(cut->system.team, cut->system.points, damping);
        *limit = fmin(*limit, CHANGE_MARGIN / (1 / own + most_damping / RK4_DAMPING_LIMIT));
    }
    return true;
}

static bool choose_steps(gram_problem *p, const wave_settings *settings, const cut_start *start,
                         solution *out)
{
    const request *r = p->cut.request;
    const double span = request_span(r), points = line_system_size(&p->cut.system);
    double limit = 0;
    REQUIRE(find_limit(p, start, &limit));
    if (span / settings->steps > limit)
        return FAIL(r->state, r->span,
                    "the step %g is past the stability limit of rk4 on this grid, which is %.3g",
                    span / settings->steps, QUOTED_LIMIT * limit);
    const double steps =
        ceil((isnan(settings->steps) ? span / limit : settings->steps) / settings->step_factor);
    message name = {.length = 0};
    message_add(&name, "rk4(step = %g)", span / steps);
    REQUIRE(cut_adopt_steps(r, steps, &name, out));
    explain(r, "run: %s, on %.0f points", out->method, points);
    const double point_work = p->cut.equation->rate ? GENERAL_POINT_WORK : POINT_WORK;
    out->work += steps * (points * point_work * (double)r->model->dimension + STEP_WORK);
    return check_sampling(&p->cut, 2 * out->steps);
}

static bool march(cut_problem *cut, const cut_scheme *self, const cut_start *start)
{
    gram_problem *p = (gram_problem *)cut;
    const request *r = cut->request;
    REQUIRE(choose_steps(p, self->context, start, self->out));
    if (r->state->check)
        return true;
    gram_filter filter;
    const wave_problem waves = {.start = r->model->start,
                                .end = r->times[r->time_count - 1],
                                .steps = self->out->steps,
                                .initial = start->state,
                                .velocity = start->velocity,
                                .kept_count = r->time_count,
                                .kept_times = r->times,
                                .kept = cut->field->snapshots,
                                .filter = &filter,
                                .conserves = is_undriven(cut),
                                .accelerate = cut->equation->rate ? gram_state_accelerate : NULL,
                                .context = p,
                                .kept_rates = cut->field->snapshots + r->time_count};
    solver_status status =
        gram_filter_init(&filter, &cut->field->grid, p->conditions, r->solver.threads);
    self->out->setup_seconds = wall_seconds() - r->started;
    if (status == SOLVER_OK)
        status = waves_march(&r->solver, &cut->system, &waves);
    gram_filter_free(&filter);
    if (status == SOLVER_UNSTABLE)
        blame_grid(r);
    if (status == SOLVER_UNSTABLE && cut->equation->form->nonlinear)
        return FAIL(r->state, r->span,
                    "the solution blew up, or its waves grew too fast for the step");
    return check_solver(r->state, status, r->span);
}

bool gram_waves(gram_problem *p, double steps, double step_factor, solution *out)
{
    wave_settings settings = {.steps = steps, .step_factor = step_factor};
    return cut_march(&p->cut, &(cut_scheme){.march = march, .context = &settings, .out = out});
}
