#include "plan/plan.h"

#include <math.h>
#include <string.h>

#include "core/ranks.h"
#include "interp/builtin.h"
#include "interp/print.h"
#include "linalg/blas.h"
#include "methods/cut/wall_check.h"
#include "methods/iterate.h"
#include "values/solution.h"

/* In order of preference. */
static const method *const methods[] = {
    &chebyshev_method, &fourier_wave_method, &patches_method, &legendre_wave_method,
    &legendre_method,  &gram_method,         &fourier_method, &fc_method};
enum { METHOD_COUNT = sizeof methods / sizeof(const method *) };

double scheme_number(const scheme *s, size_t parameter)
{
    return s && s->arguments[parameter].kind == VALUE_NUMBER ? s->arguments[parameter].number : NAN;
}

void explain(const request *r, const char *format, ...)
{
    if (!r->state->explain || r->trial)
        return;
    message line = {"  ", 2};
    va_list arguments;
    va_start(arguments, format);
    message_add_list(&line, format, arguments);
    va_end(arguments);
    message_add(&line, "\n");
    host_diagnostic(r->state, FCS_SEVERITY_NOTE, line.text);
}

void plan_warn(const request *r, source_span span, const char *format, ...)
{
    if (r->trial)
        return;
    message text = {.length = 0};
    va_list arguments;
    va_start(arguments, format);
    message_add_report(r->warnings ? r->warnings : &text, span, "warning", format, arguments);
    va_end(arguments);
    release_warnings(r->state, &text);
}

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

static bool pairs_with(const method *m, const scheme *time)
{
    for (size_t i = 0; time && m->times[i]; i++)
        if (strcmp(m->times[i], time->maker->name) == 0)
            return true;
    return !time;
}

static bool is_named(const request *r, const method *m)
{
    return !r->space || strcmp(r->space->maker->name, m->space) == 0;
}

static bool fail_to_choose(const request *r, const method *refuser, const refusal *why)
{
    request any = *r;
    any.time = NULL;
    bool possible[METHOD_COUNT];
    for (size_t i = 0; i < METHOD_COUNT; i++)
        possible[i] = methods[i]->accepts(&any, &(refusal){.span = {0}});
    if (!refuser)
        report_error(r->state, r->span, "space = %s does not pair with time = %s",
                     r->space ? r->space->maker->name : "any",
                     r->time ? r->time->maker->name : "any");
    else if (r->space)
        report_error(r->state, why->span, "%s cannot solve this problem: %s", refuser->space,
                     why->reason.text);
    else if (r->time)
        report_error(r->state, why->span, "%s cannot solve this problem: %s", r->time->maker->name,
                     why->reason.text);
    else
        report_error(r->state, why->span, "no method covers this problem: %s", why->reason.text);
    for (size_t i = 0; i < METHOD_COUNT; i++) {
        if (possible[i])
            report_note(r->state, "it can be solved with space = %s()%s%s%s", methods[i]->space,
                        r->model->evolves ? ", time = " : "",
                        r->model->evolves ? methods[i]->times[0] : "",
                        r->model->evolves ? "()" : "");
    }
    return false;
}

/* Of several refusals, the one that faults a line says more than one that faults the whole problem.
 */
static bool choose_method(const request *r, const method **chosen)
{
    refusal why, best;
    const method *refuser = NULL;
    *chosen = NULL;
    for (size_t i = 0; i < METHOD_COUNT; i++) {
        const method *m = methods[i];
        if (!is_named(r, m) || !pairs_with(m, r->time))
            continue;
        if (m->accepts(r, &why)) {
            *chosen = m;
            if (!m->is_last_resort || !m->is_last_resort(r->model))
                break;
            continue;
        }
        REQUIRE(r->state->status <= FCS_ERROR); /* its tests may have run out of memory */
        explain(r, "not %s: %s", m->space, why.reason.text);
        const bool same_space = refuser && strcmp(refuser->space, m->space) == 0;
        if (!refuser || (best.span.begin == r->model->problem->span.begin &&
                         !(same_space && r->model->time_order[0] == 2))) {
            refuser = m;
            best = why;
        }
    }
    if (!*chosen)
        return fail_to_choose(r, refuser, &best);
    explain(r, "method: %s, %s", (*chosen)->space,
            r->space ? "as asked" : "the first that suits the problem");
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

bool run_together(const request *r, bool (*run)(const request *r, void *context, solution *out),
                  void *context, solution *out)
{
    REQUIRE(ranks_meet(r->state));
    if (ranks_settle(r->state, run(r, context, out)))
        return true;
    if (r->coarse)
        *r->coarse = team_max(r->state->team, *r->coarse) > 0;
    return false;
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
    wall_check walls = {.found = false};
    r->walls = chosen->cuts_grid ? &walls : NULL;
    const int blas_threads = blas_confine();
    const bool solved = chosen->run(r, *out) && (!(*out)->floating || judge_floating(r, *out)) &&
                        (state->check || check_coverage(r, *out));
    blas_release(blas_threads);
    free(walls.probes.items);
    r->walls = NULL;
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
