/* A steady forcing F joins the state as one more unknown that stays 1. A pole alpha then sees the
 * load U + F / alpha, which gives phi_1 even outside the band, where the response to F is static.
 */
#include "time/rexi/rexi.h"

#include <math.h>
#include <omp.h>
#include <stdint.h>
#include <string.h>

#include "base/jobs.h"
#include "base/team.h"
#include "base/vector.h"
#include "time/rexi/forcing.h"
#include "time/rexi/gaussian.h"
#include "time/rexi/unitary.h"

/* Gaussian poles are summed in fixed groups, so that the threads do not change the rounding. */
enum { GROUPS = 16 };

typedef struct {
    stepper base;
    const shifted_solver *solver;
    pole_kind kind;
    gaussian_sum gaussian;
    unitary_product unitary;
    size_t count, size, scratch_size; /* of poles; of a state as the resolvents take it */
    team *team;
    size_t own_count; /* of poles: every team_size-th is this rank's, if they are Gaussian */
    step_forcing forcing;
    double *factors, *residues;
    double *state, *steady, *sums, *scratch; /* the last has a part for each thread */
} rexi;

size_t rexi_factorisations(const rexi_settings *settings)
{
    const double band = settings->step * settings->band;
    if (settings->kind == POLES_GAUSSIAN)
        return gaussian_count(band, settings->error);
    const size_t pairs = unitary_pairs(band, settings->error);
    return pairs <= MAX_UNITARY_PAIRS ? pairs : SIZE_MAX;
}

solver_status rexi_amplification(const rexi_settings *settings, double complex z, double *out)
{
    unitary_product product;
    gaussian_sum sum;
    double *residues = NULL;
    if (settings->kind == POLES_UNITARY) {
        TRY(unitary_init(&product, settings->step * settings->band, settings->error));
        *out = cabs(unitary_value(&product, z));
        return SOLVER_OK;
    }
    TRY(gaussian_init(&sum, settings->step * settings->band, settings->error));
    if (!ALLOCATE(residues, RESIDUE_PARTS * sum.count))
        return SOLVER_NO_MEMORY;
    gaussian_residues(&sum, 1, residues);
    *out = cabs(gaussian_value(&sum, residues, z));
    free(residues);
    return SOLVER_OK;
}

static size_t scratch_size(const skew_run *run, const shifted_solver *solver)
{
    return 2 * (size_t)MAX_COLUMNS * state_size(run->system) + resolve_work_size(solver);
}

double rexi_bytes(const skew_run *run, const shifted_solver *solver, const rexi_settings *settings)
{
    const double ranks =
        settings->kind == POLES_GAUSSIAN ? (double)team_size(run->solver->team) : 1;
    const double states = GROUPS + 8 + (run_is_driven(run) ? MAX_FORCING_POINTS : 0);
    return solver->shared_bytes +
           run->solver->threads * (solver->building_bytes + 8 * (double)scratch_size(run, solver)) +
           8 * (states * (double)state_size(run->system) +
                ceil((double)rexi_factorisations(settings) / ranks) * (double)solver->factor_size);
}

static double complex pole(const rexi *self, size_t n)
{
    return (self->kind == POLES_UNITARY ? self->unitary.poles[n]
                                        : gaussian_pole(&self->gaussian, n)) /
           self->base.step;
}

static size_t own_pole(const rexi *self, size_t i)
{
    return team_rank(self->team) + i * team_size(self->team);
}

static double *factors_of(const rexi *self, size_t n)
{
    return self->factors + n / team_size(self->team) * self->solver->factor_size;
}

static solver_status factor_pole(void *context, size_t i)
{
    const rexi *self = context;
    const size_t n = own_pole(self, i);
    return self->solver->factor(self->solver, pole(self, n) * pole(self, n), factors_of(self, n));
}

/* Between the run's states and those that the resolvents take. They may be the same array. */
static void convert(const rexi *self, bool inward, const double *from, double *to)
{
    const skew_system *system = self->base.run->system;
    const size_t values = system->op->size, modes = self->solver->size;
    double *result = self->scratch, *work = result + state_size(system);
    for (size_t k = 0; system->modal && k < system->parts; k++) {
        if (inward)
            self->solver->enter(self->solver, from + k * values, result + k * modes, work);
        else
            self->solver->leave(self->solver, from + k * modes, result + k * values, work);
    }
    memmove(to, system->modal ? result : from,
            (inward ? self->size : state_size(system)) * sizeof *to);
}

/* load = factor x + keep load. */
static void add_load(const rexi *self, double complex factor, const double *x, double keep,
                     double *load)
{
    vector_combine(1, self->size, creal(factor), x, keep, load);
    vector_combine(1, self->size, cimag(factor), x, keep, load + self->size);
}

static void start_load(const rexi *self, double complex residue, double complex alpha, double *load)
{
    add_load(self, residue, self->state, 0, load);
    if (self->base.run->steady)
        add_load(self, residue / alpha, self->steady, 1, load);
}

static void resolve(const rexi *self, size_t n, size_t columns, double *loads, double *sum)
{
    const skew_system *system = self->base.run->system;
    system->resolve(system, self->solver, factors_of(self, n), pole(self, n), columns, loads, sum,
                    loads + 2 * columns * self->size);
}

/* A conjugate pair of factors is 1 + 2 Re(c / (z - p)), with c = 2 p Re(p) / (i Im(p)). */
static solver_status multiply_pairs(rexi *self, double time)
{
    const skew_run *run = self->base.run;
    for (size_t n = 0; n < self->count; n++) {
        const double complex alpha = pole(self, n);
        start_load(self, -4 * I * alpha * creal(alpha) / cimag(alpha), alpha, self->scratch);
        resolve(self, n, 1, self->scratch, self->state);
        TRY(report_progress(run->solver, run_fraction(run, time)));
    }
    return SOLVER_OK;
}

/* The left pole -conj(alpha) has the real part of its term in common with -alpha, conjugated. */
static double complex residue_in(const rexi *self, const double *row, size_t n, size_t column)
{
    const double *pair = row + RESIDUE_PARTS * n + 2 * column;
    return (n ? 2 : 1) * (pair[0] + (column ? -pair[1] : pair[1]) * I) / self->base.step;
}

static solver_status sum_group(void *context, size_t group)
{
    const rexi *self = context;
    const step_forcing *f = &self->forcing;
    double *loads = self->scratch + (size_t)omp_get_thread_num() * self->scratch_size,
           *sum = memset(self->sums + group * self->size, 0, self->size * sizeof *sum);
    for (size_t i = group; i < self->own_count; i += GROUPS) {
        const size_t n = own_pole(self, i);
        for (size_t c = 0; c < MAX_COLUMNS; c++) {
            double *load = loads + 2 * c * self->size;
            start_load(self, residue_in(self, self->residues, n, c), (c ? -1 : 1) * pole(self, n),
                       load);
            for (size_t j = 0; j < f->points; j++)
                add_load(self, residue_in(self, f->weights + j * f->expansion.terms, n, c),
                         f->samples + j * state_size(self->base.run->system), 1, load);
        }
        resolve(self, n, MAX_COLUMNS, loads, sum);
    }
    return SOLVER_OK;
}

static void expand(const void *context, double time, double *residues)
{
    const rexi *self = context;
    gaussian_residues(&self->gaussian, time / self->base.step, residues);
}

static solver_status sum_poles(rexi *self, double time, double span)
{
    const skew_run *run = self->base.run;
    TRY(forcing_sample(&self->forcing, time, span));
    for (size_t j = 0; j < self->forcing.points; j++) {
        double *sample = self->forcing.samples + j * state_size(run->system);
        convert(self, true, sample, sample);
    }
    expand(self, span, self->residues);
    TRY(run_jobs(run->solver, run_fraction(run, time), GROUPS, sum_group, self));
    for (size_t group = 0; group < GROUPS; group++)
        vector_combine(1, self->size, 1, self->sums + group * self->size, group > 0, self->state);
    return team_reduce(self->team, TEAM_SUM, self->size, self->state);
}

static solver_status advance(stepper *base, double time, double span, double *state)
{
    rexi *self = (rexi *)base;
    convert(self, true, state, self->state);
    TRY(self->kind == POLES_UNITARY ? multiply_pairs(self, time) : sum_poles(self, time, span));
    convert(self, false, self->state, state);
    return SOLVER_OK;
}

static void destroy(stepper *base)
{
    rexi *self = (rexi *)base;
    forcing_free(&self->forcing);
    free(self->factors);
    free(self->residues);
    free(self->state);
    free(self->scratch);
    free(self);
}

static solver_status choose_poles(rexi *self, rexi_settings *settings)
{
    const double band = settings->step * settings->band;
    const bool unitary = settings->kind == POLES_UNITARY;
    TRY(unitary ? unitary_init(&self->unitary, band, settings->error)
                : gaussian_init(&self->gaussian, band, settings->error));
    self->count = unitary ? self->unitary.pairs : self->gaussian.count;
    settings->band = (unitary ? self->unitary.band : self->gaussian.band) / settings->step;
    settings->error = unitary ? self->unitary.error : self->gaussian.error;
    self->forcing = (step_forcing){
        &self->base,
        {RESIDUE_PARTS * self->count, cimag(pole(self, self->count - 1)), expand, self}};
    return unitary ? polyexp_new(self->base.run, settings->step, &self->base.between) : SOLVER_OK;
}

solver_status rexi_new(const skew_run *run, shifted_solver *solver, rexi_settings *settings,
                       stepper **out)
{
    rexi *self = calloc(1, sizeof *self);
    *out = (stepper *)self;
    if (!self)
        return SOLVER_NO_MEMORY;
    const bool unitary = settings->kind == POLES_UNITARY;
    *self = (rexi){{run, settings->step, .advance = advance, destroy}, solver, settings->kind};
    self->size = run->system->modal ? run->system->parts * solver->size : state_size(run->system);
    self->scratch_size = scratch_size(run, solver);
    TRY(choose_poles(self, settings));
    self->team = unitary ? NULL : run->solver->team;
    self->own_count =
        (self->count + team_size(self->team) - 1 - team_rank(self->team)) / team_size(self->team);
    self->state = vector_new((unitary ? 2 : 2 + GROUPS) * self->size);
    self->scratch = vector_new((unitary ? 1 : (size_t)run->solver->threads) * self->scratch_size);
    self->factors = vector_new(self->own_count * solver->factor_size);
    if (!self->state || !self->scratch || !self->factors ||
        !ALLOCATE(self->residues, RESIDUE_PARTS * self->count))
        return SOLVER_NO_MEMORY;
    self->steady = self->state + self->size;
    self->sums = self->steady + self->size;
    TRY(solver->prepare(solver, run->solver));
    if (run->steady)
        convert(self, true, run->steady, self->steady);
    return run_jobs(run->solver, 0, self->own_count, factor_pole, self);
}

double rexi_error(stepper *base, const spectrum *data, double steps)
{
    const rexi *self = (const rexi *)base;
    if (self->kind == POLES_GAUSSIAN)
        expand(self, base->step, self->residues);
    double sum = 0;
    for (size_t i = 0; i < data->count; i++) {
        const double complex z = I * data->frequencies[i] * base->step,
                             r = self->kind == POLES_UNITARY
                                     ? unitary_value(&self->unitary, z)
                                     : gaussian_value(&self->gaussian, self->residues, z);
        sum += pow(data->amplitudes[i] * fmin(steps * cabs(r - cexp(z)), 2), 2);
    }
    return sqrt(sum);
}
