/* Running each kind of equation on Gram operators. */
#include <math.h>

#include "gram/direct.h"
#include "gram/waves.h"
#include "model/fields.h"
#include "plan/gram_problem.h"

/* The cycle alone needs about two iterations for each mode that the reaction outweighs. In 3D the
 * factors are too slow to find on all but small grids. */
static bool needs_direct_solve(const cut_problem *p)
{
    return p->most_reaction > 8 * slowest_decay(p) &&
           (p->system.dimension < 3 || p->system.points < 20000);
}

bool gram_steady(gram_problem *p, solution *out)
{
    cut_problem *cut = &p->cut;
    const request *r = cut->request;
    steady_options options = {cut->system.axes};
    direct_solver *direct = NULL;
    bool solved = true;
    explain(r, "run: %s, on %zu points", out->method, cut->system.points);
    if (needs_direct_solve(cut) && !r->state->check) {
        explain(r, "preconditioner: a sparse direct solve, as the problem is indefinite");
        solved = check_solver(
            r->state, direct_new(p->grid, &cut->system, cut->coefficients, &direct), r->span);
        options.precondition = direct_solve;
        options.context = direct;
        out->work += 3e-8 * pow((double)cut->system.points, 1.5);
    }
    out->setup_seconds = wall_seconds() - r->started;
    solved = solved && cut_iterate(cut, &options, out);
    direct_free(direct);
    return solved;
}

static bool march_heat(cut_problem *p, const cut_scheme *self, const cut_start *start)
{
    sdc_problem march = {self->context, .steps = self->steps, .initial = start->state,
                         .kept = p->field->snapshots};
    march.smoothing = p->most_reaction <= 0 && p->peclet < 10;
    return corrections_check(p->request, self->steps, p->most_reaction, &p->unresolved) &&
           corrections_march(p->request, &(evolution){&p->system}, &march, self->out);
}

bool gram_heat(gram_problem *p, const sdc_rule *rule, size_t steps, solution *out)
{
    return cut_march(&p->cut, &(cut_scheme){march_heat, steps, .context = rule, out});
}

static bool is_undriven(const cut_problem *p)
{
    bool undriven = !p->system.source.fill && p->most_reaction <= 0 && p->peclet < 1;
    for (size_t k = 0; k < smaller(p->system.dimension, MAX_DIMENSION); k++)
        undriven &= p->system.walls[k].steady;
    return undriven;
}

static bool march_waves(cut_problem *p, const cut_scheme *self, const cut_start *start)
{
    const request *r = p->request;
    REQUIRE(check_sampling(p, 2 * self->steps));
    if (r->state->check)
        return true;
    gram_filter filter;
    const wave_problem march = {r->model->start, r->times[r->time_count - 1],
                                self->steps,     start->state,
                                start->velocity, r->time_count,
                                r->times,        p->field->snapshots,
                                &filter,         is_undriven(p)};
    solver_status status = gram_filter_init(&filter, &p->field->grid, NULL, r->solver.threads);
    self->out->setup_seconds = wall_seconds() - r->started;
    if (status == SOLVER_OK)
        status = waves_march(&r->solver, &(evolution){&p->system}, &march);
    gram_filter_free(&filter);
    return check_solver(r->state, status, r->span);
}

bool gram_waves(gram_problem *p, double steps, double haste, solution *out)
{
    const request *r = p->cut.request;
    const double span = request_span(r), points = (double)p->cut.system.points;
    double limit = 0;
    REQUIRE(check_solver(r->state, waves_step_limit(&r->solver, &p->cut.system, &limit), r->span));
    if (span / steps > limit)
        return FAIL(r->state, r->span,
                    "the step %g is past the stability limit of rk4 on this grid, which is %.3g",
                    span / steps, 0.995 * limit) ||
               NOTE(r->state, "time = adi() is stable at any step");
    steps = ceil((isnan(steps) ? span / limit : steps) / haste);
    if (!(steps < 1e12))
        return FAIL(r->state, r->span, "this run would take too many steps: %.3g", steps);
    message name = {.length = 0};
    message_add(&name, "%s and rk4(step = %g)", out->method, span / steps);
    (void)snprintf(out->method, sizeof out->method, "%.150s", name.text);
    explain(r, "run: %s, on %.0f points", out->method, points);
    out->steps = (size_t)steps;
    out->work += steps * (points * 1e-8 * (double)r->model->dimension + 2e-5);
    return cut_march(&p->cut, &(cut_scheme){march_waves, out->steps, .out = out});
}
