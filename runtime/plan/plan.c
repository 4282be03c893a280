#include "plan/plan.h"

#include <math.h>
#include <string.h>

#include "interp/builtin.h"
#include "interp/print.h"
#include "linalg/blas.h"
#include "methods/iterate.h"
#include "methods/poles.h"
#include "plan/choose.h"
#include "plan/compare.h"
#include "plan/coverage.h"
#include "plan/driver.h"
#include "values/solution.h"

#define NEAR_ROUNDING 1e-11 /* no method is expected to do better than this */

static bool explain_model(const request *r)
{
    static const char *const kinds[] = {
        [LINE_EQUATION] = "equation", [LINE_INITIAL] = "initially", [LINE_SCALAR] = "constants",
        [LINE_POINT] = "at a point",  [LINE_ON] = "boundary",       [LINE_AT] = "boundary",
        [LINE_ELSEWHERE] = "boundary"};
    const problem *p = r->model->problem;
    text_stream out;
    value text;
    REQUIRE(text_open(r->state, &out));
    if (p->dimension == 0)
        (void)fprintf(out.file, "problem %s, in time alone:\n", p->name);
    else
        (void)fprintf(out.file, "problem %s, in %zuD:\n", p->name, p->dimension);
    for (size_t i = 0; i < p->line_count; i++) {
        message place = {.length = 0};
        message_add_place(&place, p->lines[i].span);
        (void)fprintf(out.file, "  %s: %s: ", place.text, kinds[p->lines[i].kind]);
        form_print(out.file, &r->model->forms[i]);
        (void)fputs(r->model->forms[i].nonlinear ? ", linearised\n" : "\n", out.file);
    }
    REQUIRE(text_close(r->state, &out, true, &text));
    host_diagnostic(r->state, FCS_SEVERITY_NOTE, text.string->text);
    return true;
}

static solver_status relay_progress(void *context, double fraction)
{
    const request *r = context;
    fcs_state *state = r->state;
    if (!r->trial)
        host_progress(state, r->model->problem->name, fmin(fraction, 0.999),
                      wall_seconds() - r->started);
    if (state->world)
        (void)state->world->is_stopped(state->world, true);
    return check_interrupt(state) ? SOLVER_OK : SOLVER_STOPPED;
}

static void explain_nearest(const request *r, const char *description)
{
    const char *joint = strstr(description, " and ");
    if (joint)
        explain(r, "nearest: space = %.*s, time = %s", (int)(joint - description), description,
                joint + strlen(" and "));
    else
        explain(r, "nearest: space = %s", description);
}

/* Whether another method is expected to do ten times better than an error, in fair time. */
static bool may_do_better(const request *r, const method *next, double error)
{
    const double fair_work = 5;
    request better = *r;
    better.tolerance = fmax(error / 10, r->tolerance);
    return error > NEAR_ROUNDING && next->cost(&better) < fair_work;
}

typedef struct {
    bool solved,
        own_fault; /* the second: it failed for a reason that another method may not have */
    message warnings, error;
} attempt;

static void try_method(const request *r, const method *m, const char *reason, attempt *result,
                       solution *out)
{
    request own = *r;
    own.solver.context = &own;
    own.warnings = &result->warnings;
    own.coarse = &result->own_fault;
    *result = (attempt){.solved = false};
    explain(r, "method: %s, %s", m->scheme->name, reason);
    result->solved = drive(&own, m, out) && (r->state->check || check_no_pole_crossed(&own, out));
    result->error = r->state->error;
}

/* If the cheapest method fails or stalls, the next is tried, and its answer is kept if that is
 * clearly better. With a named scheme in time, a stall may be that scheme's. */
static bool solve_with_best(const request *r, const method *const *chosen, solution *out)
{
    fcs_state *state = r->state;
    attempt first, second;
    try_method(r, chosen[0], r->space ? "as asked" : "which should be the cheapest", &first, out);
    const method *next = r->space ? NULL : chosen[1];
    const bool failed = !first.solved && first.own_fault && state->status == FCS_ERROR;
    const bool stalled = first.solved && !r->time && !state->check && out->error > r->tolerance;
    const attempt *kept = &first;
    if (next && (failed || (stalled && may_do_better(r, next, out->error)))) {
        solution *other = NULL;
        REQUIRE(solutions_new(r, &other));
        if (failed)
            explain(r, "%s failed: %.*s", chosen[0]->scheme->name,
                    (int)strcspn(first.error.text, "\n"), first.error.text);
        try_method(r, next, failed ? "as the first failed" : "as the first stalled", &second,
                   other);
        REQUIRE(second.solved || state->status == FCS_ERROR);
        if (second.solved && (failed || other->error < fmax(r->tolerance, out->error / 3))) {
            solutions_swap(out, other);
            kept = &second;
        }
        solutions_empty(other);
        state->error = first.error;
    }
    pass_on_warnings(r, &kept->warnings);
    return kept->solved;
}

bool plan_begin(request *r)
{
    fcs_state *state = r->state;
    const int threads = (int)smaller((size_t)state_threads(state), (size_t)blas_most_callers());
    r->solver = (solver_context){threads, relay_progress, r, state->team};
    return !state->explain || explain_model(r);
}

bool plan_solve(request *r, solution **out)
{
    fcs_state *state = r->state;
    const method *chosen[MOST_METHODS];
    REQUIRE(plan_begin(r) && choose_methods(r, chosen));
    REQUIRE(solutions_new(r, out));
    const int blas_threads = blas_confine();
    const bool solved = solve_with_best(r, chosen, *out) &&
                        (!(*out)->floating || judge_floating(r, *out)) &&
                        (state->check || check_coverage(r, *out));
    blas_release(blas_threads);
    (*out)->seconds = wall_seconds() - r->started;
    if (solved) { /* a script may branch on these */
        (*out)->seconds = team_max(state->team, (*out)->seconds);
        (*out)->setup_seconds = team_max(state->team, (*out)->setup_seconds);
    }
    for (solution *s = *out; s; s = s->next) {
        s->steps = (*out)->steps;
        s->error = isnan(s->error) ? (*out)->error : s->error;
        s->tolerance = r->tolerance;
        s->setup_seconds = (*out)->setup_seconds;
        s->seconds = (*out)->seconds;
        memmove(s->method, (*out)->method, sizeof s->method);
        if (s->field)
            heap_charge(&state->heap, &s->header, s->field->bytes);
    }
    if (solved && (*out)->method[0] && !(*out)->in_time)
        explain_nearest(r, (*out)->method);
    host_progress(state, r->model->problem->name, 1, (*out)->seconds);
    return solved;
}
