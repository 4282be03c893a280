#include "methods/corrections.h"

#include <math.h>

#include "methods/scheme.h"
#include "model/features.h"
#include "model/switches.h"
#include "space/line/equation.h"
#include "values/solution.h"

/* Higher orders take longer steps, and lower ones converge in fewer sweeps. */
static size_t order_for(double tolerance)
{
    return (size_t)fmin(fmax(round(2.4 - log10(tolerance) / 2), 4), 8);
}

bool corrections_read(const request *r, corrections *out)
{
    const double step = scheme_number(r->time, SDC_STEP);
    out->fixed = !isnan(step);
    out->steps = out->fixed ? request_steps(r, step) : 0;
    sdc_scheme_rule(r->time, out->fixed ? USUAL_SDC_ORDER : order_for(r->tolerance), &out->rule);
    if (out->steps > 1e12)
        return FAIL(r->state, r->span, "this run would take too many steps: %.3g", out->steps);
    double place = 0;
    const double worst = r->model->evolves && !sdc_rule_adapts(&out->rule)
                             ? sdc_worst_amplification(&out->rule, &place)
                             : 0;
    return worst <= 1 + 1e-6 ||
           FAIL(r->state, r->span,
                "this order and family of nodes are unstable for diffusion: a mode with step * "
                "rate = %.3g grows %.3g times in a step",
                place, worst) ||
           NOTE(r->state, "use nodes = \"radau\", or a lower order");
}

step_choice corrections_choice(const corrections *c)
{
    if (c->fixed)
        return STEP_GIVEN;
    return sdc_rule_adapts(&c->rule) ? STEP_OWN : STEP_FREE;
}

double corrections_steps(const request *r, const corrections *c, double fineness,
                         double most_reaction)
{
    if (c->fixed || sdc_rule_adapts(&c->rule))
        return c->steps;
    return fmin(ceil(fineness * fmax(8, 4 * request_span(r) * most_reaction)), 1e12);
}

/* A step is one polynomial in time, so data may switch only between steps. */
static bool check_switches(const request *r, size_t steps, bool *unresolved)
{
    const problem *declared = r->model->problem;
    const range run = {r->model->start, r->times[r->time_count - 1]};
    for (size_t i = 0; i < declared->line_count && !*unresolved; i++) {
        const problem_line *line = &declared->lines[i];
        axis_switches switches = {0};
        const bool found =
            line->kind == LINE_INITIAL ||
            find_switches(r->state, line->residual, AXIS_T, run, line->span, &switches);
        for (size_t j = 0; found && j < switches.places.count && !*unresolved; j++) {
            const double place = (switches.places.x[j] - run.low) / request_span(r) * (double)steps;
            *unresolved = fabs(place - round(place)) > 1e-9;
            if (*unresolved)
                plan_warn(
                    r, line->span,
                    "this switches at t = %.8g, inside a step, so the answer may be poor; choose "
                    "a step that ends there",
                    switches.places.x[j]);
        }
        free(switches.places.x);
        REQUIRE(found);
    }
    return true;
}

bool corrections_check(const request *r, size_t steps, double most_reaction, bool *unresolved)
{
    if (steps == 0)
        return true;
    const double step = request_span(r) / (double)steps;
    if (step * most_reaction >= 1)
        return FAIL(r->state, r->span,
                    "the step %g is too long to follow the growth that the reaction term causes; "
                    "keep it below %.3g",
                    step, 1 / most_reaction);
    return check_switches(r, steps, unresolved);
}

static bool judge(const request *r, const sdc_problem *march, solver_status status,
                  const sdc_result *result)
{
    if (status == SOLVER_NOT_CONVERGED && march->steps)
        return FAIL(
            r->state, r->span,
            "the corrections did not converge at t = %g; use a shorter step or a lower order",
            result->time);
    if (status == SOLVER_NOT_CONVERGED) /* a coarse grid's undershoot can blow up too */
        blame_grid(r);
    if (status == SOLVER_NOT_CONVERGED)
        return FAIL(r->state, r->span,
                    "the steps shrank to nothing at t = %.8g, where the solution has the size %.3g",
                    result->time, result->size) ||
               NOTE(r->state, "it may blow up there, or leave the range in which its equation is "
                              "defined and well-posed");
    REQUIRE(check_solver(r->state, status, r->span));
    if (march->steps && result->left > fmax(r->tolerance, 1e-11))
        plan_warn(r, r->span,
                  "the corrections stalled at a relative error of about %.1e, above tol = %g",
                  result->left, r->tolerance);
    return true;
}

bool corrections_march(const request *r, discrete_operator *op, sdc_problem *march, solution *out)
{
    march->start = r->model->start;
    march->end = r->times[r->time_count - 1];
    march->tolerance = r->tolerance;
    march->first_step = r->rough ? request_span(r) / 2 : 0;
    march->kept_count = r->time_count;
    march->kept_times = r->times;
    message name = {.length = 0};
    message_add(&name, "%s and sdc(order = %zu", out->method, march->rule->order);
    if (march->steps)
        message_add(&name, ", step = %g", request_span(r) / (double)march->steps);
    (void)snprintf(out->method, sizeof out->method, "%.150s)", name.text);
    explain(r, "run: %s, on %.0f points", out->method, op->total_size);
    out->setup_seconds = wall_seconds() - r->started;
    break_list stops = {0};
    sdc_result result = {0};
    bool marched =
        march->steps || find_stops(r->state, r->model, (range){march->start, march->end}, &stops);
    march->stop_count = stops.count;
    march->stops = stops.x;
    march->levels = op->linearise ? request_levels(r) : (level_source){0};
    marched = marched && (r->state->check ||
                          judge(r, march, sdc_march(&r->solver, op, march, &result), &result));
    free(stops.x);
    out->steps = result.steps;
    for (size_t k = 0; k < 2 && result.steps; k++)
        out->visited[k] = result.visited[k];
    out->work += (double)result.solves *
                 (2e-6 + op->total_size * 4e-8 * pow((double)r->model->dimension, 1.5));
    if (marched && !march->steps && !r->state->check)
        explain(r, "steps: %zu, of %.3g on average", result.steps,
                request_span(r) / (double)result.steps);
    return marched;
}

bool corrections_march_lines(const request *r, const evolution *e, sdc_problem *march,
                             solution *out)
{
    line_equation equation;
    const bool marched =
        check_solver(r->state, line_equation_init(&equation, r->solver.threads, e, e->system->axes),
                     r->span) &&
        corrections_march(r, &equation.base, march, out);
    line_equation_free(&equation);
    return marched;
}
