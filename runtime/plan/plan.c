#include "plan/plan.h"

#include <math.h>
#include <string.h>

#include "interp/print.h"
#include "linalg/blas.h"
#include "methods/iterate.h"
#include "plan/choose.h"
#include "plan/compare.h"
#include "plan/coverage.h"
#include "plan/driver.h"
#include "values/solution.h"

static bool explain_model(const request *r)
{
    static const char *const kinds[] = {"equation", "initially", "boundary", "boundary",
                                        "boundary"};
    const problem *p = r->model->problem;
    text_stream out;
    value text;
    REQUIRE(text_open(r->state, &out));
    (void)fprintf(out.file, "problem %s, in %zuD:\n", p->name, r->model->dimension);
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

bool plan_solve(request *r, solution **out)
{
    fcs_state *state = r->state;
    const method *chosen = NULL;
    const int threads = (int)smaller((size_t)state_threads(state), (size_t)blas_most_callers());
    r->solver = (solver_context){threads, relay_progress, r, state->team};
    REQUIRE(!state->explain || explain_model(r));
    REQUIRE(choose_method(r, &chosen));
    REQUIRE(solutions_new(r, out));
    const int blas_threads = blas_confine();
    const bool solved = drive(r, chosen, *out) && (!(*out)->floating || judge_floating(r, *out)) &&
                        (state->check || check_coverage(r, *out));
    blas_release(blas_threads);
    (*out)->seconds = wall_seconds() - r->started;
    if (solved) { /* a script may branch on these */
        (*out)->seconds = team_max(state->team, (*out)->seconds);
        (*out)->setup_seconds = team_max(state->team, (*out)->setup_seconds);
    }
    for (solution *s = *out; s; s = s->next) {
        s->steps = (*out)->steps;
        s->error = (*out)->error;
        s->setup_seconds = (*out)->setup_seconds;
        s->seconds = (*out)->seconds;
        memmove(s->method, (*out)->method, sizeof s->method);
        if (s->field)
            heap_charge(&state->heap, &s->header, s->field->bytes);
    }
    if (solved && (*out)->method[0])
        explain_nearest(r, (*out)->method);
    host_progress(state, r->model->problem->name, 1, (*out)->seconds);
    return solved;
}
