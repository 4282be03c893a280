#include "steady/linear.h"

#include <math.h>

#include "base/vector.h"
#include "linalg/gmres.h"

enum { MAX_ITERATIONS = 3000 };

/* GMRES estimates the mean error, and the tolerance is on the largest. */
#define MEAN_OVER_LARGEST 0.02

/* GMRES's own account of the residual does not see rounding error. Below this tolerance it is
 * started once more, from the true residual. */
#define CONFIRMED_TOLERANCE 1e-5

typedef struct {
    const solver_context *solver;
    discrete_operator *op;
    const linear_options *options;
    double *image, *first_guess, *krylov;
} iteration;

static double mean_of(const discrete_operator *op, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i < op->size; i++)
        sum += x[i];
    return team_sum(op->team, sum) / op->total_size;
}

/* The sink is the mean of x times the rate of a slow mode. */
static solver_status apply_preconditioned(void *context, const double *x, double *out)
{
    const iteration *it = context;
    discrete_operator *op = it->op;
    TRY(op->apply(op, it->options->shift, x, it->image));
    if (it->options->constant_null_space) {
        const double sink = op->slowest * mean_of(op, x);
        for (size_t i = 0; i < op->size; i++)
            it->image[i] += sink;
    }
    return op->solve(op, it->image, out);
}

static solver_status monitor(void *context, double residual)
{
    const iteration *it = context;
    const double fraction = log(residual) / log(MEAN_OVER_LARGEST * it->options->tolerance);
    return report_progress(it->solver, fmin(fmax(fraction, 0), 1));
}

/* `image` starts as the right side. */
static solver_status iterate(iteration *it, double *x, linear_result *result)
{
    discrete_operator *op = it->op;
    const linear_options *options = it->options;
    TRY(op->solve(op, it->image, it->first_guess));
    vector_combine(it->solver->threads, op->size, 1, it->first_guess, 0, x);
    const gmres_problem problem = {
        .size = op->size,
        .restart = options->restart,
        .threads = it->solver->threads,
        .max_iterations = options->most_iterations ? options->most_iterations : MAX_ITERATIONS,
        .tolerance = MEAN_OVER_LARGEST * options->tolerance,
        .apply = apply_preconditioned,
        .monitor = monitor,
        .context = it,
        .work = it->krylov,
        .team = op->team,
        .bounds_error = true};
    gmres_result reached = {0};
    solver_status status = gmres_solve(&problem, it->first_guess, x, &reached);
    if (status == SOLVER_OK && options->tolerance < CONFIRMED_TOLERANCE)
        status = gmres_solve(&problem, it->first_guess, x, &reached);
    result->iterations = reached.iterations;
    result->error = gmres_error(&reached) / MEAN_OVER_LARGEST;
    const double guessed = operator_norm(op, it->first_guess);
    if (guessed > 0)
        result->amplification = operator_norm(op, x) / guessed;
    if (guessed > 0 && options->constant_null_space)
        result->imbalance = mean_of(op, x) / operator_norm(op, x);
    return status;
}

solver_status linear_solve(const solver_context *solver, discrete_operator *op,
                           const linear_options *options, double *b, double *x,
                           linear_result *result)
{
    *result = (linear_result){.amplification = 1};
    TRY(op->factor(op, options->shift));
    if (op->quality == SOLVE_DIRECT)
        return op->solve(op, b, x);
    iteration it = {.solver = solver,
                    .op = op,
                    .options = options,
                    .image = b,
                    .first_guess = vector_new(op->size),
                    .krylov = vector_reserve(gmres_work_size(op->size, options->restart))};
    const solver_status status =
        it.first_guess && it.krylov ? iterate(&it, x, result) : SOLVER_NO_MEMORY;
    free(it.first_guess);
    free(it.krylov);
    return status;
}

solver_status linear_solve_steady(const solver_context *solver, discrete_operator *op,
                                  const linear_options *options, double *u, linear_result *result)
{
    double *load = vector_new(op->size);
    if (!load)
        return SOLVER_NO_MEMORY;
    vector_clear(op->size, u);
    solver_status status = op->residual(op, just_once(0), u, NULL, load);
    if (status == SOLVER_OK)
        status = linear_solve(solver, op, options, load, u, result);
    free(load);
    return status;
}
