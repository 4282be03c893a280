/* What all runs in time on a mesh share. */
#include "base/vector.h"
#include "methods/elements/problem.h"

/* The probes are at no simple part of the run, where a wave might be at rest. */
bool run_times_init(const mesh_problem *p, run_times *out)
{
    const request *r = p->request;
    const size_t probes = probe_count(p);
    out->count = r->time_count + probes;
    REQUIRE((ALLOCATE(out->times, out->count) && ALLOCATE(out->snapshots, out->count)) ||
            NO_MEMORY(r->state));
    for (size_t kept = 0, passed = 0; kept < r->time_count;) {
        const double time =
            r->model->start + request_span(r) * ((double)passed + 0.618) / ((double)probes + 0.5);
        const bool is_probe = passed < probes && time < r->times[kept];
        out->times[kept + passed] = is_probe ? time : r->times[kept];
        out->snapshots[kept + passed] = is_probe ? request_snapshots(r) + passed : kept;
        passed += is_probe;
        kept += !is_probe;
    }
    return true;
}

void name_time_scheme(solution *out, const char *name)
{
    message text = {.length = 0};
    message_add(&text, "%s and %s", out->method, name);
    (void)snprintf(out->method, sizeof out->method, "%.150s", text.text);
}

bool keep_initial_data(const mesh_run *run)
{
    mesh_problem *p = run->problem;
    const request *r = p->request;
    const pde_system *s = &p->layout.system;
    for (size_t i = 0; r->times[0] == r->model->start && i < s->size * MAX_TIME_ORDER; i++) {
        const size_t k = i / MAX_TIME_ORDER, order = i % MAX_TIME_ORDER;
        const size_t snapshot = k * snapshots_each(p) + order * r->time_count;
        compiled_form *form = NULL;
        if (!s->components[k].initial[order])
            continue;
        REQUIRE(problem_form(p, order ? FORM_RATE_VALUES : FORM_STATE_VALUES, &form));
        vector_clear(run->answer->mode_count, expansion_modes(run->answer, snapshot));
        REQUIRE(check_form(form, expansion_of_load(run->answer, snapshot, &p->references,
                                                   &form->form, k, r->model->start)));
    }
    return true;
}
