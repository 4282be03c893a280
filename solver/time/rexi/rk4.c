/* Classical Runge-Kutta. On a linear system its stages nest as in Horner's rule, with f0, fm and f1
 * the forcing at the start, middle and end of the step h:
 *
 *     W = U + h/4 (f0 + L U),                W = U + h/3 ((f0 + fm) / 2 + L W),
 *     W = U + h/2 ((f0 + 2 fm) / 3 + L W),   U += h ((f0 + 4 fm + f1) / 6 + L W). */
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "time/rexi/run.h"

enum { STAGES = 4, SAMPLES = 3 };

typedef struct {
    stepper base;
    double *stages[2], *samples, *work;
} rk4;

static solver_status advance(stepper *base, double time, double span, double *state)
{
    static const double shares[STAGES][SAMPLES] = {
        {1}, {1 / 2.0, 1 / 2.0}, {1 / 3.0, 2 / 3.0}, {1 / 6.0, 4 / 6.0, 1 / 6.0}};
    const rk4 *self = (const rk4 *)base;
    const skew_run *run = base->run;
    const size_t size = state_size(run->system);
    /* The ends are sampled a hair inside, in case the forcing jumps there. */
    const double hair = 1e-14 * fmax(fabs(run->start), fabs(run->end)),
                 times[] = {time + hair, time + span / 2, time + span - hair};
    for (size_t j = 0; run_is_driven(run) && j < SAMPLES; j++)
        TRY(run->forcing.fill(run->forcing.context, times[j], self->samples + j * size));
    const double *from = state;
    for (size_t k = 0; k < STAGES; k++) {
        const double h = span / (double)(STAGES - k);
        double *to =
            k + 1 == STAGES ? state : memcpy(self->stages[k % 2], state, size * sizeof *state);
        for (size_t j = 0; run_is_driven(run) && j < SAMPLES && shares[k][j] > 0; j++)
            vector_combine(1, size, h * shares[k][j], self->samples + j * size, 1, to);
        if (run->steady && !run_is_driven(run))
            vector_combine(1, size, h, run->steady, 1, to);
        run->system->apply(run->system, h, from, to, self->work);
        from = to;
    }
    return SOLVER_OK;
}

static void destroy(stepper *base)
{
    free(((rk4 *)base)->stages[0]);
    free(base);
}

solver_status rk4_new(const skew_run *run, double step, stepper **out)
{
    const size_t size = state_size(run->system);
    rk4 *self = calloc(1, sizeof *self);
    *out = (stepper *)self;
    if (!self)
        return SOLVER_NO_MEMORY;
    self->base = (stepper){run, step, .advance = advance, destroy};
    self->stages[0] = vector_new((run_is_driven(run) ? 3 + SAMPLES : 3) * size);
    if (!self->stages[0])
        return SOLVER_NO_MEMORY;
    self->stages[1] = self->stages[0] + size;
    self->work = self->stages[1] + size;
    self->samples = self->work + size;
    return SOLVER_OK;
}

double rk4_amplification(double complex z)
{
    return cabs(1 + z * (1 + z / 2 * (1 + z / 3 * (1 + z / 4))));
}
