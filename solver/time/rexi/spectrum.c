#include "time/rexi/spectrum.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/blas.h"

enum { BOUND_STEPS = 80, FIRST_STEPS = 96, FORCING_SAMPLES = 61, LANCZOS_ARRAYS = 4 };

/* From noise, the chance that BOUND_STEPS fall 1% short is under 1e-6 (Kuczynski and Wozniakowski).
 */
#define BOUND_MARGIN 1.01

typedef struct {
    const self_adjoint_operator *op;
    double *now, *before, *work;
    size_t steps;
    double size; /* of the first vector */
    double diagonal[MAX_LANCZOS_STEPS], beside[MAX_LANCZOS_STEPS + 1];
} lanczos;

/* `arrays` holds LANCZOS_ARRAYS, and the first is the vector to start from. */
static void lanczos_start(lanczos *l, const self_adjoint_operator *op, double *arrays)
{
    *l = (lanczos){op, arrays, arrays + op->size, arrays + 2 * op->size};
    l->size = l->beside[0] = sqrt(op->dot(op, arrays, arrays));
    memset(l->before, 0, op->size * sizeof *arrays);
}

static solver_status lanczos_extend(lanczos *l, const solver_context *solver, size_t steps)
{
    const size_t n = l->op->size;
    for (; l->steps < steps && l->beside[l->steps] > 0; l->steps++) {
        double *now = l->now, *next = l->before;
        vector_combine(1, n, 1 / l->beside[l->steps], now, 0, now);
        vector_combine(1, n, -l->beside[l->steps], next, 0, next);
        l->op->apply(l->op, 1, now, next, l->work);
        l->diagonal[l->steps] = l->op->dot(l->op, now, next);
        vector_combine(1, n, -l->diagonal[l->steps], now, 1, next);
        /* A part outside the space would grow from rounding errors as a false mode. */
        l->op->project(l->op, next);
        l->beside[l->steps + 1] = sqrt(l->op->dot(l->op, next, next));
        l->now = next;
        l->before = now;
        TRY(report_progress(solver, 0));
    }
    return isfinite(l->beside[l->steps]) ? SOLVER_OK : SOLVER_SINGULAR;
}

/* The rule's nodes, as frequencies, and the square roots of its weights. A tridiagonal matrix is
 * the square of a bidiagonal one, whose singular values LAPACK finds with one row of vectors. */
static solver_status lanczos_rule(const lanczos *l, double *frequencies, double *amplitudes)
{
    double upper[MAX_LANCZOS_STEPS], work[4 * MAX_LANCZOS_STEPS];
    const lapack_int n = (lapack_int)l->steps;
    const double lift = 1e-12 * vector_largest(l->steps, l->diagonal); /* K may be singular */
    for (size_t k = 0; k < l->steps; k++) {
        const double pivot = l->diagonal[k] + lift - (k ? upper[k - 1] * upper[k - 1] : 0);
        frequencies[k] = sqrt(fmax(pivot, lift));
        upper[k] = frequencies[k] > 0 ? l->beside[k + 1] / frequencies[k] : 0;
        amplitudes[k] = k ? 0 : l->size;
    }
    return n == 0 ? SOLVER_OK
                  : lapack_spectrum_status(LAPACKE_dbdsqr_work(LAPACK_COL_MAJOR, 'U', n, 1, 0, 0,
                                                               frequencies, upper, amplitudes, n,
                                                               NULL, 1, NULL, 1, work));
}

solver_status highest_frequency(const self_adjoint_operator *op, const solver_context *solver,
                                double *out)
{
    double frequencies[BOUND_STEPS] = {0}, amplitudes[BOUND_STEPS],
           *arrays = vector_new(LANCZOS_ARRAYS * op->size);
    lanczos *l = malloc(sizeof *l);
    solver_status status = arrays && l ? SOLVER_OK : SOLVER_NO_MEMORY;
    if (status == SOLVER_OK) {
        op->noise(op, arrays);
        lanczos_start(l, op, arrays);
        status = lanczos_extend(l, solver, BOUND_STEPS);
    }
    if (status == SOLVER_OK)
        status = lanczos_rule(l, frequencies, amplitudes);
    *out = fmax(BOUND_MARGIN * frequencies[0], 1e-150);
    free(arrays);
    free(l);
    return status;
}

static double spectrum_above(const spectrum *s, double frequency)
{
    double sum = 0;
    for (size_t i = 0; i < s->count; i++)
        sum += s->frequencies[i] > frequency ? s->amplitudes[i] * s->amplitudes[i] : 0;
    return sqrt(sum);
}

double spectrum_band(const spectrum *s, double tolerance)
{
    double low = 0, high = vector_largest(s->count, s->frequencies);
    while (high - low > 1e-4 * high && spectrum_above(s, 0) > tolerance) {
        const double middle = (low + high) / 2;
        if (spectrum_above(s, middle) > tolerance)
            low = middle;
        else
            high = middle;
    }
    return low > 0 ? high : 0;
}

/* A mixture of the forcing's changes over the run, in which none is likely to cancel. */
static solver_status mix_forcing(const skew_run *run, double *mixture, double *sample)
{
    const size_t size = state_size(run->system);
    double noise[FORCING_SAMPLES];
    vector_noise(0, FORCING_SAMPLES, noise);
    memset(mixture, 0, size * sizeof *mixture);
    for (size_t j = 0; run_is_driven(run) && j < FORCING_SAMPLES; j++) {
        const double part = ((double)j + (1 + noise[j]) / 2) / FORCING_SAMPLES;
        TRY(run_forcing_change(run, run->start + part * (run->end - run->start), sample));
        vector_combine(1, size, copysign(1 / sqrt(FORCING_SAMPLES), sin((double)(j * j))), sample,
                       1, mixture);
    }
    return SOLVER_OK;
}

/* A rate W moves the displacement by the first part of W over the frequency, and by the first part
 * of L W over its square. The rates are that at the start, and the changes in the forcing. */
static solver_status start_all(const skew_run *run, lanczos *all, double *arrays, double *states)
{
    const skew_system *system = run->system;
    const size_t n = system->op->size, size = state_size(system);
    double *rate = states, *next = states + size;
    for (size_t i = 0; i < MAX_SPECTRA; i++) {
        double *own = arrays + i * LANCZOS_ARRAYS * n;
        if (i == 0) {
            if (run->steady)
                memcpy(rate, run->steady, size * sizeof *rate);
            system->apply(system, 1, run->state, rate, own);
        } else if (i == 2) {
            TRY(mix_forcing(run, rate, next));
        } else {
            system->apply(system, 1, rate, memset(next, 0, size * sizeof *next), own);
        }
        lanczos_start(&all[i], system->op, memcpy(own, i % 2 ? next : rate, n * sizeof *own));
    }
    return SOLVER_OK;
}

static solver_status refine(const skew_run *run, lanczos *all, double tolerance, spectrum *out)
{
    const self_adjoint_operator *op = run->system->op;
    double initial = 0;
    for (size_t k = 0; k < run->system->answers; k++)
        initial += op->dot(op, run->state + k * op->size, run->state + k * op->size);
    for (size_t steps = FIRST_STEPS;; steps *= 2) {
        out->count = 0;
        for (size_t i = 0; i < MAX_SPECTRA; i++) {
            double *frequencies = out->frequencies + out->count,
                   *amplitudes = out->amplitudes + out->count;
            TRY(lanczos_extend(&all[i], run->solver, steps));
            TRY(lanczos_rule(&all[i], frequencies, amplitudes));
            for (size_t k = 0; k < all[i].steps; k++)
                amplitudes[k] /=
                    pow(fmax(frequencies[k], 1 / (run->end - run->start)), i % 2 ? 2 : 1);
            out->count += all[i].steps;
        }
        const double size = fmax(sqrt(initial), spectrum_above(out, -1));
        vector_combine(1, out->count, size > 0 ? 1 / size : 0, out->amplitudes, 0, out->amplitudes);
        /* Low frequencies are told apart to about highest / steps. */
        if (2 * steps > MAX_LANCZOS_STEPS ||
            (double)steps * spectrum_band(out, tolerance) > 8 * run->highest)
            return SOLVER_OK;
    }
}

solver_status spectrum_measure(const skew_run *run, double tolerance, spectrum *out)
{
    lanczos *all = NULL;
    double *arrays = vector_new(run->system->op->size * MAX_SPECTRA * LANCZOS_ARRAYS),
           *states = vector_new(2 * state_size(run->system));
    solver_status status = ALLOCATE(all, MAX_SPECTRA) && arrays && states
                               ? start_all(run, all, arrays, states)
                               : SOLVER_NO_MEMORY;
    if (status == SOLVER_OK)
        status = refine(run, all, tolerance, out);
    free(all);
    free(arrays);
    free(states);
    return status;
}
