#include "time/sdc/sdc.h"

#include <math.h>

#include "time/sdc/step.h"

enum { MAX_SWEEPS = 200 };

#define STEP_SLACK 1e-9 /* a kept time this near the end of a step belongs to that step */

static solver_status march_evenly(sdc_step *s, const sdc_problem *problem)
{
    sdc_result *result = s->result;
    s->step = (problem->end - problem->start) / (double)problem->steps;
    for (size_t kept = 0; result->steps < problem->steps; result->steps++) {
        result->time = s->time = problem->start + (double)result->steps * s->step;
        s->done = (double)result->steps / (double)problem->steps;
        double left = 0;
        TRY(sdc_linearise(s));
        TRY(s->rule->sweep == SWEEP_LU
                ? step_with_lu(s, problem->tolerance / (double)problem->steps, MAX_SWEEPS, &left)
                : step_with_euler(s));
        result->left += left;
        for (; kept < problem->kept_count; kept++) {
            const double fraction = (problem->kept_times[kept] - s->time) / s->step;
            if (fraction > 1 + STEP_SLACK && result->steps + 1 < problem->steps)
                break;
            sdc_interpolate(s, kept + 1 == problem->kept_count ? 1 : fraction, problem->kept[kept]);
        }
        sdc_interpolate(s, 1, s->work);
        sdc_combine(s, 1, s->work, 0, s->u[0]);
        result->size = operator_norm(s->op, s->u[0]);
        if (isinf(result->size))
            return SOLVER_UNSTABLE;
    }
    return SOLVER_OK;
}

solver_status sdc_march(const solver_context *solver, discrete_operator *op,
                        const sdc_problem *problem, sdc_result *result)
{
    sdc_step s;
    *result = (sdc_result){.time = problem->start, .visited = {NAN, NAN}};
    solver_status status = sdc_step_init(&s, solver, op, problem->rule, result);
    if (status == SOLVER_OK) {
        sdc_combine(&s, 1, problem->initial, 0, s.u[0]);
        status = problem->steps ? march_evenly(&s, problem) : march_adaptively(&s, problem);
    }
    if (status == SOLVER_OK && op->linearise) { /* a rank with no points has NaN */
        result->visited[0] = -team_max(op->team, fmax(-result->visited[0], -INFINITY));
        result->visited[1] = team_max(op->team, fmax(result->visited[1], -INFINITY));
    }
    sdc_step_free(&s);
    return status;
}
