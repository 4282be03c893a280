#include "methods/cut/cut_adi.h"

#include <math.h>

#include "base/vector.h"
#include "methods/cut/cut_solve.h"
#include "methods/cut/cut_steps.h"
#include "methods/scheme.h"
#include "time/adi/adi.h"
#include "values/solution.h"

/* The usual count of steps is twice a whole number, so that a run with half as many can check it.
 * These bound that number. */
#define STEPS_PER_GROWTH 10 /* in the time in which the reaction multiplies the state by e */
#define STEPS_PER_DECAY 2   /* in the slowest mode's decay time */
#define LONG_HEAT_RUN 10    /* times the usual steps, at most */
#define FEWEST_WAVE_STEPS 50
#define MOST_WAVE_STEPS 5000

#define NOTABLE_DAMPING 0.1 /* of the waves; more gets a warning */

void cut_adi_read(const request *r, const second_order *equation, double *steps, size_t *runs)
{
    const double step = scheme_number(r->time, ADI_STEP),
                 given = scheme_number(r->time, ADI_RICHARDSON);
    *steps = request_steps(r, step);
    if (!isnan(given))
        *runs = (size_t)given;
    else
        *runs = isnan(step) ? equation->time_order + 1 : 1;
}

static double heat_steps(const cut_problem *p, double span)
{
    static const double by_dimension[] = {500, 100, 50};
    const double usual = by_dimension[p->system.dimension - 1];
    return fmin(fmax(usual, STEPS_PER_DECAY * span * slowest_decay(p)), LONG_HEAT_RUN * usual);
}

/* Once these are doubled, a wave crosses half a cell in a step. */
static double wave_steps(const cut_problem *p, double span)
{
    const double cells_crossed = span * sqrt(line_system_fastest(&p->system)) / 2;
    return fmin(fmax(cells_crossed, FEWEST_WAVE_STEPS), MOST_WAVE_STEPS);
}

double cut_adi_usual_steps(const cut_problem *p)
{
    const double span = request_span(p->request);
    const double growth_rate = pow(fmax(p->most_reaction, 0), 1 / (double)p->equation->time_order);
    const double steps = p->equation->time_order == 1 ? heat_steps(p, span) : wave_steps(p, span);
    return 2 * ceil(fmax(steps, STEPS_PER_GROWTH * span * growth_rate));
}

/* Whether the first step would move the state by much of its whole range, or outlast every mode. */
static bool starts_abruptly(cut_problem *p, const cut_start *start, double step, double *rate,
                            bool *abrupt)
{
    const request *r = p->request;
    const size_t points = p->system.points;
    REQUIRE(
        check_solver(r->state, data_fill(&p->source, r->model->start + step / 2, rate), r->span));
    for (size_t k = 0; k < p->system.dimension; k++) {
        const line_pass pass = {.input = start->state,
                                .walls = start->imposed + p->field->first_wall[k] - points,
                                .sum = rate,
                                .sum_weight = 1};
        REQUIRE(
            check_solver(r->state, p->system.axes[k]->apply(p->system.axes[k], &pass), r->span));
    }
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < points; i++) {
        least = start->state[i] < least ? start->state[i] : least;
        most = start->state[i] > most ? start->state[i] : most;
    }
    least = -team_max(p->system.team, -least);
    most = team_max(p->system.team, most);
    *abrupt =
        (most > least && step * team_largest(p->system.team, points, rate) > (most - least) / 2) ||
        step * slowest_decay(p) > 1;
    vector_combine(r->solver.threads, points, 0, start->state, 0, rate);
    return true;
}

static bool march_from(cut_problem *p, const cut_scheme *self, const cut_start *start)
{
    const request *r = p->request;
    const double step = request_span(r) / (double)self->steps;
    double lost = 0;
    bool rough = start->rough;
    REQUIRE(check_steps(p, self->steps));
    if (!start->velocity && !rough) /* a snapshot is free until the march, and is left zero */
        REQUIRE(starts_abruptly(p, start, step, p->field->snapshots[0], &rough));
    const adi_problem march = {.start = r->model->start,
                               .end = r->times[r->time_count - 1],
                               .steps = self->steps,
                               .runs = self->runs,
                               .tolerance = r->tolerance,
                               .growth = fmax(p->most_reaction, 0),
                               .initial = start->state,
                               .velocity = start->velocity,
                               .rough = rough,
                               .kept_count = r->time_count,
                               .kept_times = r->times,
                               .kept = p->field->snapshots,
                               .kept_rates =
                                   start->velocity ? p->field->snapshots + r->time_count : NULL};
    if (rough && !start->velocity)
        explain(r, "start: damped, as the initial state is rough or far from balance");
    if (r->state->check)
        return true;
    REQUIRE(check_solver(r->state, adi_march(&r->solver, &p->system, &march, &lost), r->span));
    if (lost > NOTABLE_DAMPING && !p->unresolved)
        plan_warn(r, r->span,
                  "at the step %.3g the scheme has damped the waves by about %.0f%%; use a shorter "
                  "step, or a larger richardson",
                  step, 100 * fmin(lost, 1));
    p->unresolved |= lost > NOTABLE_DAMPING;
    return true;
}

bool cut_adi_solve(cut_problem *p, double steps, size_t runs, solution *out)
{
    const request *r = p->request;
    message name = {.length = 0};
    message_add(&name, "adi(step = %g, richardson = %zu)", request_span(r) / steps, runs);
    REQUIRE(cut_adopt_steps(r, steps, &name, out));
    explain(r, "run: %s, on %zu points", out->method, out->field->unknowns);

    out->setup_seconds = wall_seconds() - r->started;
    return cut_march(
        p, &(cut_scheme){.march = march_from, .steps = out->steps, .runs = runs, .out = out});
}
