#include "line/sweep.h"

enum { TAPS = 7 };

static const double sixth[TAPS] = {1 / 64.0, -6 / 64.0, 15 / 64.0, -20 / 64.0, 15 / 64.0, -6 / 64.0, 1 / 64.0};

/* Only differences that lie wholly in a segment count, so no boundary condition is needed. */
VECTORISED static solver_status roughen(const void *context, size_t count, line_task *tasks, double *scratch)
{
    (void)context;
    for (const line_task *task = tasks; task < tasks + count; task++) {
        const size_t n = task->segment->count, places = n < TAPS ? 0 : n - (TAPS - 1);
        const double *f = task->f;
        double *differences = scratch + TAPS - 1;
        for (size_t j = 0; j < n + TAPS - 1; j++)
            scratch[j] = 0;
        for (size_t j = 0; j < places; j++)
            for (size_t k = 0; k < TAPS; k++)
                differences[j] += sixth[k] * f[j + k];
        for (size_t j = 0; j < n; j++) {
            double sum = 0;
            for (size_t k = 0; k < TAPS; k++)
                sum += sixth[k] * scratch[j + k];
            task->result[j] = sum;
        }
    }
    return SOLVER_OK;
}

solver_status sweep_roughness(const sweeper *sweep, const line_pass *pass)
{
    return sweep_lines(sweep, pass, roughen, NULL);
}
