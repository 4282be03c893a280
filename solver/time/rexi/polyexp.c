/* The exponential as one Chebyshev series. With w the highest frequency,
 *
 *     exp(t L) = J_0(t w) + 2 sum of J_k(t w) P_k,   P_(k+1) = (2 / w) L P_k + P_(k-1),
 *
 * which takes a little over t w terms, and is summed by Clenshaw's recurrence. */
#include <cblas.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "time/rexi/bessel.h"
#include "time/rexi/forcing.h"

/* The most radians of the fastest wave in one series. Forcing is sampled series by series. */
#define LONGEST_FREE 20000.0
#define LONGEST_DRIVEN 64.0

typedef struct {
    stepper base;
    step_forcing forcing;
    double longest; /* span of one series */
    double *exponential, *integral, *sums[2], *work;
} polyexp;

static void expand(const void *context, double time, double *coefficients)
{
    const polyexp *self = context;
    bessel_series(time * self->base.run->highest, self->forcing.expansion.terms, coefficients);
}

/* The integral of J_k is 2 (J_(k+1) + J_(k+3) + ...). */
static void integrate(const polyexp *self)
{
    double tails[2] = {0};
    for (size_t k = self->forcing.expansion.terms; k-- > 0;) {
        self->integral[k] = (k ? 2 : 1) * tails[(k + 1) % 2] / self->base.run->highest;
        tails[k % 2] += self->exponential[k];
    }
}

static solver_status sum_series(polyexp *self, double time, double span, double *state)
{
    const skew_run *run = self->base.run;
    const step_forcing *f = &self->forcing;
    const size_t size = state_size(run->system);
    const double error = 1e-3 * run->tolerance * span / (run->end - run->start);
    TRY(forcing_sample(&self->forcing, time, span));
    expand(self, span, self->exponential);
    integrate(self);
    memset(self->sums[0], 0, 2 * size * sizeof *state);
    for (size_t k = smaller(bessel_terms(span * run->highest, error), f->expansion.terms);
         k-- > 0;) {
        double *sum = self->sums[k % 2];
        vector_combine(1, size, self->exponential[k], state, 1, sum);
        if (run->steady)
            vector_combine(1, size, self->integral[k], run->steady, 1, sum);
        if (f->points)
            cblas_dgemv(CblasRowMajor, CblasTrans, (int)f->points, (int)size, 1, f->samples,
                        (int)size, f->weights + k, (int)f->expansion.terms, 1, sum, 1);
        run->system->apply(run->system, (k ? 2 : 1) / run->highest, self->sums[1 - k % 2], sum,
                           self->work);
        if (k % 16 == 0)
            TRY(report_progress(
                run->solver, run_fraction(run, time + fmax(0, span - (double)k / run->highest))));
    }
    memcpy(state, self->sums[0], size * sizeof *state);
    return SOLVER_OK;
}

static solver_status advance(stepper *base, double time, double span, double *state)
{
    polyexp *self = (polyexp *)base;
    const size_t parts = (size_t)ceil(span / self->longest);
    for (size_t i = 0; i < parts; i++)
        TRY(sum_series(self, time + span * (double)i / (double)parts, span / (double)parts, state));
    return SOLVER_OK;
}

static void destroy(stepper *base)
{
    polyexp *self = (polyexp *)base;
    forcing_free(&self->forcing);
    free(self->exponential);
    free(self->sums[0]);
    free(self);
}

solver_status polyexp_new(const skew_run *run, double step, stepper **out)
{
    polyexp *self = calloc(1, sizeof *self);
    *out = (stepper *)self;
    if (!self)
        return SOLVER_NO_MEMORY;
    self->base = (stepper){run, step, .advance = advance, destroy};
    self->longest = fmin(step, (run_is_driven(run) ? LONGEST_DRIVEN : LONGEST_FREE) / run->highest);
    const size_t size = state_size(run->system),
                 terms = bessel_terms(self->longest * run->highest, 0);
    self->forcing = (step_forcing){&self->base, {terms, run->highest, expand, self}};
    self->sums[0] = vector_new(3 * size);
    if (!self->sums[0] || !ALLOCATE(self->exponential, 2 * terms))
        return SOLVER_NO_MEMORY;
    self->integral = self->exponential + terms;
    self->sums[1] = self->sums[0] + size;
    self->work = self->sums[1] + size;
    return SOLVER_OK;
}
