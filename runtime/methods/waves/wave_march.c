#include "methods/waves/wave_march.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "methods/waves/wave_schemes.h"
#include "model/switches.h"
#include "values/solution.h"

#define LEAST_PART 0.01 /* errors are relative to at least this part of the run's largest size */
#define AIM_MARGIN 4    /* the scheme in time aims this far below the tolerance */
/* Of the forcing; less gets no warning, whatever the tolerance. */
#define LEAST_NOTABLE_MISS 1e-10

/* The walls' velocity comes from differences over hops that are short beside the fastest wave and
 * the run. They look back in time, unless the start is within so many. */
#define HOP_RADIANS 0.1
#define FEWEST_HOPS 1000
#define HOPS_OF_ROOM 10

/* Applying the operator takes (POINT_OPERATIONS + an element's points) for each entry of a state.
 */
enum { POINT_OPERATIONS = 20 };
#define NOMINAL_SPEED 2e10 /* such operations in a second */

static solver_status keep(void *context, size_t index, const double *state)
{
    wave_march *w = context;
    const double time = w->run.kept_times[index];
    const double size = vector_largest(w->system.answers * w->system.op->size, state);
    w->size = fmax(w->size, size);
    if (time > w->run.start)
        w->least = fmin(w->least, size);
    const double hop =
        fmin(HOP_RADIANS / w->run.highest, (w->run.end - w->run.start) / FEWEST_HOPS);
    if (!w->problem->is_water)
        TRY(element_problem_store_rate(w->problem, w->run.kept_count + index, time,
                                       time - HOPS_OF_ROOM * hop < w->run.start ? hop : -hop,
                                       w->drift[1], state + w->system.op->size));
    return element_problem_store(w->problem, index, time,
                                 w->drift[0] + w->drift[1] * (time - w->run.start), state);
}

/* K takes a constant to zero only to rounding, and that error would grow as the square of the time.
 */
static double remove_mean(const element_operator *op, double *x)
{
    double total = 0;
    for (size_t i = 0; i < op->size; i++)
        total += op->weights[i];
    const double mean = vector_dot(1, op->size, op->weights, x) / total;
    for (size_t i = 0; i < op->size; i++)
        x[i] -= mean;
    return mean;
}

static bool start_state(wave_march *w)
{
    element_problem *p = w->problem;
    const request *r = p->box.request;
    const size_t n = p->op.size, size = state_size(&w->system);
    for (size_t k = 0; k < smaller(p->parts, WATER_PARTS); k++) {
        double *part = w->run.state + k * n;
        REQUIRE(p->is_water ? element_problem_sample(p, r->model->initial[p->water.unknowns[k]],
                                                     p->water.scales[k], part)
                            : element_problem_sample(p, scalar_initial(r->model, k), 1, part));
        if (p->op.floating && !p->is_water)
            w->drift[k % 2] = remove_mean(&p->op, part);
    }
    w->size = vector_largest(w->system.answers * n, w->run.state);
    double *steady = w->run.state + size;
    /* Sampling at the final time now finds data that go bad later, before the long work. */
    for (int i = 0; p->forcing.fill && i < 2; i++)
        REQUIRE(check_solver(r->state, p->forcing.fill(p, i ? w->run.start : w->run.end, steady),
                             r->span));
    w->run.steady = vector_largest(size, steady) > 0 ? steady : NULL;
    return check_solver(r->state, highest_frequency(&p->op.base, &r->solver, &w->run.highest),
                        r->span);
}

static bool find_jumps(wave_march *w, axis_switches *switches)
{
    const request *r = w->problem->box.request;
    REQUIRE(find_time_switches(r->state, r->model->problem, (range){w->run.start, w->run.end},
                               switches));
    w->run.switches = switches->places.x;
    w->run.switch_count = switches->places.count;
    return true;
}

static bool march(wave_march *w, solution *out)
{
    const element_problem *p = w->problem;
    const request *r = p->box.request;
    const size_t length = strlen(out->method);
    (void)snprintf(out->method + length, sizeof out->method - length, " and %.90s",
                   w->description.text);
    explain(r, "run: %s, on %zu points, with frequencies up to %.4g", out->method,
            out->field->unknowns, w->run.highest);
    out->steps = w->steps;
    out->work = w->work * (double)state_size(&w->system) *
                (double)(POINT_OPERATIONS + p->op.grid->axes[0].points) / NOMINAL_SPEED;
    out->setup_seconds = wall_seconds() - r->started;
    if (r->state->check)
        return true;
    REQUIRE(check_solver(r->state, run_march(w->stepper, w->steps), r->span));
    if (w->stepper->missed > fmax(r->tolerance, LEAST_NOTABLE_MISS))
        plan_warn(r, r->span,
                  "the forcing changes too fast for the step, by about %.1e of its size; shorten "
                  "the step",
                  w->stepper->missed);
    w->history->shrinkage = w->size > 0 ? fmin(fmax(w->least / w->size, LEAST_PART), 1) : 1;
    w->history->error /= w->history->shrinkage;
    for (size_t k = 0; k < smaller(w->system.answers, WATER_PARTS); k++)
        solution_for(out, p->is_water ? p->water.unknowns[k] : 0)->least_size =
            LEAST_PART * w->size * (p->is_water ? fabs(p->water.scales[k]) : 1);
    return true;
}

bool wave_solve(element_problem *p, wave_history *history, solution *out)
{
    const request *r = p->box.request;
    const water_form *water = &p->water;
    wave_march w = {.problem = p,
                    .history = history,
                    .system = p->is_water ? water_system(&p->op, water->speeds[0], water->speeds[1],
                                                         water->rotation)
                                          : wave_system(&p->op.base),
                    .least = INFINITY,
                    .aim = r->tolerance * history->shrinkage / AIM_MARGIN};
    history->error = 0;
    w.run = (skew_run){.solver = &r->solver,
                       .system = &w.system,
                       .start = r->model->start,
                       .end = r->times[r->time_count - 1],
                       .tolerance = r->tolerance,
                       .state = vector_new(2 * state_size(&w.system)),
                       .forcing = p->forcing,
                       .kept_count = r->time_count,
                       .kept_times = r->times,
                       .keep = keep,
                       .context = &w};
    axis_switches switches = {0};
    const bool solved = (w.run.state || NO_MEMORY(r->state)) && start_state(&w) &&
                        find_jumps(&w, &switches) && wave_choose_scheme(&w) && march(&w, out);
    stepper_free(w.stepper);
    free(switches.places.x);
    free(w.spectrum);
    free(w.run.state);
    return solved;
}
