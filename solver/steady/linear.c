#include "steady/linear.h"

#include <math.h>

#include "base/vector.h"
#include "linalg/gmres.h"

enum { MAX_ITERATIONS = 3000 };

/* GMRES estimates the mean error, and the tolerance is on the largest. */
static const double safety = 0.02;

typedef struct {
    const solver_context *solver;
    const line_system *system;
    const steady_options *options;
    preconditioner rough;
    double *residual, *first_guess, *krylov, *walls;
} iteration;

static double mean_of(const line_system *system, const double *u)
{
    double sum = 0;
    for (size_t i = 0; i < system->points; i++)
        sum += u[i];
    return team_sum(system->team, sum) / line_system_size(system);
}

/* A floating problem's sink is the mean of u times the rate of a slow mode. */
static solver_status apply_preconditioned(void *context, const double *u, double *out)
{
    iteration *it = context;
    const size_t n = it->system->points;
    vector_combine(it->solver->threads, n, it->options->sigma, u, 0, it->residual);
    TRY(line_system_add(it->system, u, NULL, -1, it->residual));
    const double sink =
        it->options->floating ? it->system->axes[0]->slowest * mean_of(it->system, u) : 0;
    for (size_t i = 0; sink != 0 && i < n; i++)
        it->residual[i] += sink;
    return precondition(&it->rough, it->options->sigma, it->residual, out);
}

static solver_status monitor(void *context, double residual)
{
    const iteration *it = context;
    const double fraction = log(residual) / log(safety * it->options->tolerance);
    return report_progress(it->solver, fmin(fmax(fraction, 0), 1));
}

/* The residual of u = 0, which `first_guess` holds. */
static solver_status gather_data(const iteration *it)
{
    TRY(line_system_fill_source(it->system, 0, it->residual));
    TRY(line_system_fill_walls(it->system, 0, it->walls));
    return line_system_add(it->system, it->first_guess, it->walls, 1, it->residual);
}

static solver_status iterate(iteration *it, double *u, steady_result *result)
{
    const size_t points = it->system->points;
    const int threads = it->solver->threads;
    TRY(gather_data(it));
    TRY(preconditioner_init(&it->rough, threads, it->system, it->options->approximate));
    it->rough.direct = it->options->direct;
    TRY(precondition(&it->rough, it->options->sigma, it->residual, it->first_guess));
    vector_combine(threads, points, 1, it->first_guess, 0, u);
    const gmres_problem problem = {.size = points,
                                   .restart = it->options->restart,
                                   .threads = threads,
                                   .max_iterations = it->options->most_iterations
                                                         ? it->options->most_iterations
                                                         : MAX_ITERATIONS,
                                   .tolerance = safety * it->options->tolerance,
                                   .apply = apply_preconditioned,
                                   .monitor = monitor,
                                   .context = it,
                                   .work = it->krylov,
                                   .team = it->system->team,
                                   .bounds_error = true};
    gmres_result reached = {0};
    solver_status status = gmres_solve(&problem, it->first_guess, u, &reached);
    /* Its own account of the residual does not see rounding error. */
    if (status == SOLVER_OK && it->options->tolerance < 1e-5)
        status = gmres_solve(&problem, it->first_guess, u, &reached);
    const double guessed = team_largest(it->system->team, points, it->first_guess);
    *result =
        (steady_result){reached.iterations, gmres_error(&reached) / safety,
                        guessed > 0 ? team_largest(it->system->team, points, u) / guessed : 1};
    if (it->options->floating && guessed > 0)
        result->imbalance = mean_of(it->system, u) / team_largest(it->system->team, points, u);
    return status;
}

solver_status steady_solve(const solver_context *solver, const line_system *system,
                           const steady_options *options, double *u, steady_result *result)
{
    iteration it = {solver, system, options};
    it.residual = vector_new(system->points);

    it.first_guess = vector_new(system->points);
    it.krylov = vector_reserve(gmres_work_size(system->points, options->restart));
    it.walls = vector_new(line_system_wall_count(system));
    const bool allocated = it.residual && it.first_guess && it.krylov && it.walls;
    const solver_status status = allocated ? iterate(&it, u, result) : SOLVER_NO_MEMORY;
    preconditioner_free(&it.rough);
    free(it.residual);

    free(it.first_guess);
    free(it.krylov);
    free(it.walls);
    return status;
}
