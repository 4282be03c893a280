/* Richardson extrapolation over runs, and interpolation to the kept times. Both are linear, so each
 * state is simply added, with a weight, to the results that it takes part in. */
#include <complex.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/stencil.h"
#include "time/adi/run.h"

enum { MAX_TIME_NODES = 9 };

double run_time(const adi_run *run, double steps)
{
    return fmin(run->problem->start + steps * run->step, run->problem->end);
}

solver_status run_sample(sampled_data *data, double time)
{
    if (!data->values || data->time == time || (data->source->steady && !isnan(data->time)))
        return SOLVER_OK;
    data->time = time;
    TRY(data->source->fill(data->source->context, time, data->values));
    data->largest = fmax(data->largest, vector_largest(data->count, data->values));
    return SOLVER_OK;
}

solver_status run_factor(adi_run *run, double shift)
{
    const double tolerance =
        run->problem->tolerance / (double)run->steps / fmax(1, fabs(run->weight));
    for (size_t k = 0; k < run->system->dimension; k++) {
        const line_operator *lines = run->system->axes[k];
        line_factors_free(run->factors[k]);
        /* A wave scheme sums each step's error twice over. */
        TRY(lines->factor(lines, shift,
                          tolerance / (run->problem->velocity ? (double)run->steps : 1),
                          &run->factors[k]));
    }
    return SOLVER_OK;
}

solver_status run_solve(adi_run *run, size_t axis, double time, line_pass pass)
{
    TRY(run_sample(&run->walls[axis], time));
    pass.walls = run->walls[axis].values;
    return run->factors[axis]->solve(run->factors[axis], &pass);
}

/* A step's weight in a kept state, or with an order of 1 in its rate. */
static double kept_weight(const adi_run *run, size_t kept, size_t step, size_t order)
{
    const double place = (run->problem->kept_times[kept] - run->problem->start) / run->step;
    if (fabs(place - (double)step) > (double)run->nodes)
        return 0;
    if (order == 0 && fabs(place - round(place)) < 1e-9 + 1e-14 * place)
        return round(place) == (double)step ? run->weight : 0;
    const double centred = fmax(0, round(place - (double)(run->nodes - 1) / 2));
    const size_t first = smaller((size_t)centred, run->steps + 1 - run->nodes);
    if (step < first || step >= first + run->nodes)
        return 0;
    double weights[MAX_TIME_NODES];
    stencil_uniform(run->nodes, place - (double)first, order, weights);
    return run->weight * weights[step - first] / (order ? run->step : 1);
}

static bool is_checkpoint(size_t step)
{
    return step % 64 == 0;
}

bool run_wants_state(const adi_run *run, size_t step)
{
    for (size_t kept = 0; kept < run->problem->kept_count; kept++)
        if (kept_weight(run, kept, step, 0) != 0)
            return true;
    return is_checkpoint(step);
}

/* Far above what the maximum principle allows heat, or what resonance and focusing can do to a
 * wave. */
static double plausible_size(const adi_run *run)
{
    const adi_problem *problem = run->problem;
    const double duration = problem->end - problem->start, order = problem->velocity ? 2 : 1;
    double data = run->largest_initial +
                  pow(duration, order) * team_max(run->system->team, run->source.largest);
    for (size_t k = 0; k < run->system->dimension; k++)
        data += run->walls[k].largest;
    const double growth = exp(fmin(1.5 * duration * pow(problem->growth, 1 / order), 600));
    return fmin(100 * data * growth * (problem->velocity ? (double)run->steps : 1), 1e300);
}

solver_status run_record(const adi_run *run, size_t step, const double *u)
{
    const size_t points = run->system->points;
    for (size_t kept = 0; kept < run->problem->kept_count; kept++) {
        const double weight = kept_weight(run, kept, step, 0);
        if (weight != 0)
            vector_combine(run->solver->threads, points, weight, u, 1, run->problem->kept[kept]);
        if (!run->problem->kept_rates)
            continue;
        const double rate = kept_weight(run, kept, step, 1);
        if (rate != 0)
            vector_combine(run->solver->threads, points, rate, u, 1,
                           run->problem->kept_rates[kept]);
    }
    if ((is_checkpoint(step) || step == run->steps) &&
        !(team_largest(run->system->team, points, u) <= plausible_size(run)))
        return SOLVER_UNSTABLE;
    return report_progress(run->solver, run->done + run->share * (double)step / (double)run->steps);
}

static solver_status allocate_samples(sampled_data *data, const data_source *source, size_t count)
{
    *data = (sampled_data){source, source->fill ? vector_new(count) : NULL, count, NAN};
    return source->fill && !data->values ? SOLVER_NO_MEMORY : SOLVER_OK;
}

static solver_status allocate_run(adi_run *run)
{
    const line_system *system = run->system;
    TRY(allocate_samples(&run->source, &system->source, system->points));
    for (size_t k = 0; k < system->dimension; k++)
        TRY(allocate_samples(&run->walls[k], &system->walls[k], system->axes[k]->wall_count));
    const size_t for_heat = system->dimension == 3 ? 3 : 1;
    const size_t arrays = run->problem->velocity ? 2 : for_heat;
    for (size_t i = 0; i < arrays; i++) {
        run->work[i] = vector_new(system->points);
        if (!run->work[i])
            return SOLVER_NO_MEMORY;
    }
    run->u = vector_new(system->points);
    run->wall_change =
        vector_new(larger(run->walls[0].count, larger(run->walls[1].count, run->walls[2].count)));
    return run->u && run->wall_change ? SOLVER_OK : SOLVER_NO_MEMORY;
}

/* The error is a series in step^order, so the runs are extrapolated to zero in that variable. */
static double extrapolation_weight(size_t run, size_t runs, double order)
{
    double nodes[MAX_RICHARDSON], weights[MAX_RICHARDSON] = {0};
    for (size_t k = 0; k < runs; k++)
        nodes[k] = pow((double)(k + 1), -order);
    stencil_weights(runs, nodes, 0, 0, weights);
    return weights[run - 1];
}

double adi_amplification(size_t runs, double re, double im)
{
    double complex sum = 0;
    for (size_t k = 1; k <= runs; k++) {
        const double complex half = (re + im * (double complex)I) / (double)(2 * k);
        sum += extrapolation_weight(k, runs, 2) * cpow((1 + half) / (1 - half), (double)k);
    }
    return isfinite(cabs(sum)) ? cabs(sum) : INFINITY;
}

static solver_status run_all(adi_run *run)
{
    const adi_problem *problem = run->problem;
    const size_t order = problem->velocity ? 1 : 2;
    TRY(allocate_run(run));
    run->largest_initial = team_largest(run->system->team, run->system->points, problem->initial);
    if (problem->velocity)
        run->largest_initial +=
            (problem->end - problem->start) *
            team_largest(run->system->team, run->system->points, problem->velocity);
    for (size_t k = 1; k <= problem->runs; k++) {
        run->steps = k * problem->steps;
        run->step = (problem->end - problem->start) / (double)run->steps;
        run->weight = extrapolation_weight(k, problem->runs, (double)order);
        run->nodes = smaller(smaller(order * problem->runs + 2, MAX_TIME_NODES), run->steps + 1);
        run->done += run->share;
        run->share = 2 * (double)k / (double)(problem->runs * (problem->runs + 1));
        memcpy(run->u, problem->initial, run->system->points * sizeof *run->u);
        TRY(run_record(run, 0, run->u));
        TRY(problem->velocity ? run_wave(run) : run_heat(run));
        run->lost -= run->weight * expm1(-run->damping);
    }
    return SOLVER_OK;
}

solver_status adi_march(const solver_context *solver, const line_system *system,
                        const adi_problem *problem, double *lost)
{
    adi_run run = {solver, system, problem};
    const solver_status status = run_all(&run);
    *lost = fabs(run.lost);
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        line_factors_free(run.factors[k]);
        free(run.walls[k].values);
    }
    free(run.work[0]);
    free(run.work[1]);
    free(run.work[2]);
    free(run.source.values);
    free(run.u);
    free(run.wall_change);
    return status;
}
