#include "adi/steady.h"

#include <math.h>

#include "base/vector.h"
#include "linalg/gmres.h"

enum {
    MAX_SHIFTS = 20,
    SHIFT_RATIO = 8,
    WALL_STIFFNESS = 64, /* modes at a wall can decay this much faster than any inside */
    MAX_ITERATIONS = 3000
};

/* The preconditioned residual is a mean error, and the tolerance is on the largest. */
static const double safety = 0.02;

typedef struct {
    const solver_context *solver;
    const line_system *system;
    const steady_options *options;
    size_t shift_count;
    double shifts[MAX_SHIFTS];
    line_factors *factors[MAX_SHIFTS][MAX_DIMENSION];
    double *residual, *change, *first_guess, *krylov, *walls;
} iteration;

static solver_status prepare_cycle(iteration *it)
{
    const size_t dimension = it->system->dimension;
    double slowest = INFINITY, fastest = 0;
    for (size_t k = 0; k < dimension; k++) {
        slowest = fmin(slowest, it->options->approximate[k]->slowest);
        fastest = fmax(fastest, WALL_STIFFNESS * it->options->approximate[k]->fastest);
    }
    const double count = ceil(log(fastest / slowest) / log(SHIFT_RATIO));
    it->shift_count = (size_t)fmin(fmax(count, 2), MAX_SHIFTS);
    for (size_t i = 0; i < it->shift_count; i++) {
        it->shifts[i] =
            pow(fastest / slowest, ((double)i + 0.5) / (double)it->shift_count) / fastest;
        for (size_t k = 0; k < dimension; k++) {
            const line_operator *lines = it->options->approximate[k];
            TRY(lines->factor(lines, it->shifts[i], 0, &it->factors[i][k]));
        }
    }
    return SOLVER_OK;
}

/* Marches v_t = A v + residual from zero, by one Douglas step of each size. Uses up the residual.
 */
static solver_status run_cycle(const iteration *it, double *v)
{
    const size_t dimension = it->system->dimension;
    vector_combine(it->solver->threads, it->system->points, 0, it->residual, 0, v);
    for (size_t i = 0; i < it->shift_count; i++) {
        const double step = 2 * it->shifts[i];
        for (size_t k = 0; k < dimension; k++) {
            const line_pass pass = {.input = k == 0 ? it->residual : it->change,
                                    .result = it->change,
                                    .sum = k + 1 == dimension ? v : NULL,
                                    .sum_weight = step};
            TRY(it->factors[i][k]->solve(it->factors[i][k], &pass));
        }
        if (i + 1 < it->shift_count)
            TRY(line_operators_add(dimension, it->options->approximate, it->change, step,
                                   it->residual));
    }
    return SOLVER_OK;
}

static solver_status apply_preconditioned(void *context, const double *u, double *out)
{
    const iteration *it = context;
    vector_combine(it->solver->threads, it->system->points, 0, u, 0, it->residual);
    TRY(line_operators_add(it->system->dimension, it->system->axes, u, -1, it->residual));
    return run_cycle(it, out);
}

static solver_status monitor(void *context, double residual)
{
    const iteration *it = context;
    const double fraction = log(residual) / log(safety * it->options->tolerance);
    return report_progress(it->solver, fmin(fmax(fraction, 0), 1));
}

/* The residual of u = 0, which `change` holds. */
static solver_status gather_data(const iteration *it)
{
    const line_system *system = it->system;
    if (system->source.fill)
        TRY(system->source.fill(system->source.context, 0, it->residual));
    for (size_t k = 0; k < system->dimension; k++) {
        if (!system->walls[k].fill)
            continue;
        TRY(system->walls[k].fill(system->walls[k].context, 0, it->walls));
        const line_pass pass = {
            .input = it->change, .walls = it->walls, .sum = it->residual, .sum_weight = 1};
        TRY(system->axes[k]->apply(system->axes[k], &pass));
    }
    return SOLVER_OK;
}

static solver_status iterate(iteration *it, double *u, steady_result *result)
{
    const size_t points = it->system->points;
    const int threads = it->solver->threads;
    TRY(gather_data(it));
    TRY(prepare_cycle(it));
    TRY(run_cycle(it, it->first_guess));
    vector_combine(threads, points, 1, it->first_guess, 0, u);
    const gmres_problem problem = {.size = points,
                                   .restart = it->options->restart,
                                   .threads = threads,
                                   .max_iterations = MAX_ITERATIONS,
                                   .tolerance = safety * it->options->tolerance,
                                   .apply = apply_preconditioned,
                                   .monitor = monitor,
                                   .context = it,
                                   .work = it->krylov};
    gmres_result reached;
    solver_status status = gmres_solve(&problem, it->first_guess, u, &reached);
    if (status == SOLVER_OK) { /* its own account of the residual does not see rounding error */
        const size_t earlier = reached.iterations;
        status = gmres_solve(&problem, it->first_guess, u, &reached);
        reached.iterations += earlier;
    }
    const double guessed = vector_largest(points, it->first_guess);
    *result = (steady_result){reached.iterations, reached.residual / safety,
                              guessed > 0 ? vector_largest(points, u) / guessed : 1};
    return status;
}

solver_status steady_solve(const solver_context *solver, const line_system *system,
                           const steady_options *options, double *u, steady_result *result)
{
    size_t walls = 0;
    for (size_t k = 0; k < system->dimension; k++)
        walls = larger(walls, system->axes[k]->wall_count);
    iteration it = {solver, system, options};
    it.residual = vector_new(system->points);
    it.change = vector_new(system->points);
    it.first_guess = vector_new(system->points);
    it.krylov = vector_new(gmres_work_size(system->points, options->restart));
    it.walls = vector_new(walls);
    const bool allocated = it.residual && it.change && it.first_guess && it.krylov && it.walls;
    const solver_status status = allocated ? iterate(&it, u, result) : SOLVER_NO_MEMORY;
    for (size_t i = 0; i < it.shift_count; i++)
        for (size_t k = 0; k < system->dimension; k++)
            line_factors_free(it.factors[i][k]);
    free(it.residual);
    free(it.change);
    free(it.first_guess);
    free(it.krylov);
    free(it.walls);
    return status;
}
