/* Problems in time alone. Each answer is a field on the interval of the run, whose coordinate is t.
 */
#include <math.h>

#include "base/vector.h"
#include "interp/builtin.h"
#include "methods/history/equations.h"
#include "methods/method.h"
#include "model/features.h"
#include "space/chebyshev/series_field.h"
#include "time/radau/refine.h"
#include "values/solution.h"

#define BLOW_UP 1e3 /* an unknown that ends so many times its size of a moment before */
#define MOMENT 1e-3 /* of the run so far */

typedef struct {
    time_equations equations;
    break_list stops;
    trajectory answer;
} history;

static bool accepts(const request *r, refusal *why)
{
    return r->model->evolves ||
           REFUSE(why, r->model->problem->span, "it has no domain, and no derivative in time");
}

static double cost(const request *r)
{
    (void)r;
    return 0;
}

static bool prepare(const request *r, void *context, strategy *out)
{
    history *h = context;
    *out = (strategy){.grid = GRID_ADAPTS, .step = STEP_OWN};
    return time_equations_init(&h->equations, r->state, r->model) &&
           find_stops(r->state, r->model, (range){r->model->start, r->times[r->time_count - 1]},
                      &h->stops);
}

/* The first unknown that has grown steeply at the end, or else the count of them. */
static size_t unbounded_unknown(const trajectory *t)
{
    const double *times = t->times.items;
    const size_t steps = t->times.count - 1;
    const double earlier = times[steps] - MOMENT * (times[steps] - times[0]);
    const size_t last = interval_holding(steps, times, earlier);
    size_t j = 0;
    while (j < t->size && !(fabs(t->last[j]) >
                            BLOW_UP * vector_largest((last + 1) * t->terms, t->series[j].items)))
        j++;
    return j;
}

static bool fail_to_march(const request *r, const history *h, solver_status status)
{
    fcs_state *state = r->state;
    const trajectory *t = &h->answer;
    if (status != SOLVER_NOT_CONVERGED && status != SOLVER_TOO_LARGE)
        return check_solver(state, status, r->span);
    const double time = t->times.items[t->times.count - 1];
    if (status == SOLVER_TOO_LARGE)
        return FAIL(state, r->span, "this run is too long: %zu steps have only reached t = %.8g",
                    t->times.count - 1, time) ||
               NOTE(state, "if a term switches back and forth there, smooth it, as with tanh in "
                           "place of sign");
    if (t->times.count == 1)
        return FAIL(state, r->span, "no solution starts from these initial values") ||
               NOTE(state, "a term or its slope may not be finite there, or an algebraic equation "
                           "may have no root");
    const size_t unknown = unbounded_unknown(t);
    if (unknown < t->size)
        return FAIL(state, r->span, "%s blows up near t = %.8g",
                    r->model->problem->unknowns[unknown], time) ||
               NOTE(state, "check the signs, or end the run earlier");
    return FAIL(state, r->span, "the solution cannot be continued past t = %.8g", time) ||
           NOTE(state, "it or its slope may be infinite there, a term may be undefined, an "
                       "algebraic equation may have lost its root, or a term may switch back and "
                       "forth; smooth such a term with tanh");
}

static bool keep_answer(const request *r, const trajectory *t, const ode_accuracy *accuracy,
                        solution *out)
{
    const size_t steps = t->times.count - 1;
    out->steps = steps;
    (void)snprintf(out->method, sizeof out->method, "collocation at %zu of Radau's nodes",
                   t->terms - 1);
    for (size_t j = 0; j < t->size; j++, out = out->next) {
        const number_table series = {steps, t->terms, t->series[j].items};
        REQUIRE(
            check_solver(r->state, series_field_of(t->times.items, series, &out->field), r->span));
        out->error = fmin(accuracy->errors[j], 1);
    }
    return true;
}

static bool run(const request *r, void *context, grade *at, solution *out)
{
    (void)at;
    history *h = context;
    ode_problem march = {.system = &h->equations.system,
                         .start = r->model->start,
                         .end = r->times[r->time_count - 1],
                         .memory = request_memory(r),
                         .levels = request_levels(r),
                         .stop_count = h->stops.count,
                         .stops = h->stops.x};
    REQUIRE(read_initial_values(&h->equations, march.initial) &&
            check_index(&h->equations, &march) &&
            check_consistency(&h->equations, &march, r->tolerance));
    if (r->state->check)
        return true;
    out->setup_seconds = wall_seconds() - r->started;
    ode_accuracy accuracy;
    const solver_status status =
        radau_solve(&r->solver, &march, r->tolerance, &h->answer, &accuracy);
    if (status != SOLVER_OK)
        return fail_to_march(r, h, status);
    const double error = vector_largest(h->answer.size, accuracy.errors);
    explain(r, "error: at most about %.1e, after %zu runs; the last had %zu steps", error,
            accuracy.runs, h->answer.times.count - 1);
    if (error > r->tolerance)
        plan_warn(r, r->span,
                  "tol = %g is out of reach after t = %.4g; by the end the error may be %.1e",
                  r->tolerance, accuracy.reliable_until, fmin(error, 1));
    return keep_answer(r, &h->answer, &accuracy, out);
}

static void release(void *context)
{
    history *h = context;
    time_equations_free(&h->equations);
    free(h->stops.x);
    trajectory_free(&h->answer);
}

/* It has no settings, so no script names it. */
static const builtin collocation = {.name = "collocation"};

const method history_method = {.scheme = &collocation,
                               .fields = &series_field_kind,
                               .reach = IN_TIME_ALONE,
                               .accepts = accepts,
                               .cost = cost,
                               .context_size = sizeof(history),
                               .prepare = prepare,
                               .run = run,
                               .release = release};
