#include "time/rexi/run.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"

solver_status run_forcing_change(const skew_run *run, double time, double *out)
{
    TRY(run->forcing.fill(run->forcing.context, time, out));
    if (run->steady)
        vector_combine(1, state_size(run->system), -1, run->steady, 1, out);
    return SOLVER_OK;
}

void stepper_free(stepper *s)
{
    if (!s)
        return;
    stepper_free(s->between);
    s->destroy(s);
}

typedef struct {
    stepper *stepper;
    double time, slack;
    size_t next_switch, next_kept;
    double *copy;
} march;

static solver_status keep(march *m, const double *state)
{
    const skew_run *run = m->stepper->run;
    return isfinite(vector_largest(state_size(run->system), state))
               ? run->keep(run->context, m->next_kept++, state)
               : SOLVER_UNSTABLE;
}

/* Goes to the end of a step, through the stops on the way. */
static solver_status take_step(march *m, double end)
{
    stepper *s = m->stepper;
    const skew_run *run = s->run;
    for (const double begin = m->time;;) {
        const double kept =
                         m->next_kept < run->kept_count ? run->kept_times[m->next_kept] : INFINITY,
                     jump = m->next_switch < run->switch_count ? run->switches[m->next_switch]
                                                               : INFINITY,
                     stop = fmin(kept, jump) < end - m->slack ? fmin(kept, jump) : end;
        if (kept <= m->time + m->slack) {
            TRY(keep(m, run->state));
        } else if (jump <= m->time + m->slack) {
            m->next_switch++;
        } else if (m->time == end) {
            return SOLVER_OK;
        } else if (s->between && kept < end - m->slack) {
            memcpy(m->copy, run->state, state_size(run->system) * sizeof *m->copy);
            TRY(s->between->advance(s->between, m->time, kept - m->time, m->copy));
            TRY(keep(m, m->copy));
        } else {
            const bool whole = m->time == begin && stop == end;
            TRY(s->advance(s, m->time, whole ? s->step : stop - m->time, run->state));
            m->time = stop;
        }
    }
}

solver_status run_march(stepper *s, size_t steps)
{
    const skew_run *run = s->run;
    march m = {s, run->start, 4e-15 * fmax(fabs(run->start), fabs(run->end)),
               .copy = vector_new(s->between ? state_size(run->system) : 0)};
    solver_status status = m.copy ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t i = 1; i <= steps && status == SOLVER_OK; i++) {
        status = take_step(&m, i == steps ? run->end : run->start + (double)i * s->step);
        if (status == SOLVER_OK)
            status = report_progress(run->solver, (double)i / (double)steps);
    }
    free(m.copy);
    return status;
}
