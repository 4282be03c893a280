#include "methods/iterate.h"

#include <math.h>

#include "core/resources.h"
#include "fields/integral.h"
#include "space/line/equation.h"
#include "steady/linear.h"
#include "steady/newton.h"
#include "values/solution.h"

enum { INDEFINITE_RESTART = 400 };
#define KRYLOV_MEMORY 0.25 /* the part of the memory that those vectors may take */

/* An iteration that stops sooner says too little of its own error. */
#define LOOSEST_LINEAR 1e-2
#define LOOSEST_NEWTON 1e-4

/* Work for each point, in seconds of a nominal machine. */
#define CYCLE_WORK 1e-7           /* along one axis */
#define ORTHOGONALISING_WORK 1e-9 /* against one vector */
enum { CYCLES_PER_JACOBIAN = 10 };

static bool judge(const request *r, bool indefinite, solver_status status,
                  const linear_result *result)
{
    const source_span span = r->model->equations[0]->line->span;
    if (status == SOLVER_NOT_CONVERGED)
        blame_grid(r);
    if (status == SOLVER_NOT_CONVERGED && !(result->error < 1e-3))
        return FAIL(r->state, span, "the iteration did not converge in %zu steps",
                    result->iterations) ||
               NOTE(r->state, indefinite
                                  ? "the problem is indefinite, and may be resonant or span too "
                                    "many wavelengths for this method"
                                  : "the coefficients may vary too fast for the grid");
    if (status == SOLVER_NOT_CONVERGED && result->error > fmax(r->tolerance, 1e-9))
        plan_warn(r, r->span,
                  "the iteration stalled at a relative error of about %.1e, above tol = %g",
                  result->error, r->tolerance);
    REQUIRE(status == SOLVER_NOT_CONVERGED || check_solver(r->state, status, span));
    if (indefinite && result->amplification > 1e3)
        plan_warn(
            r, span,
            "this problem is at or near a resonance, which magnifies every error about %.0e times",
            result->amplification);
    return true;
}

bool split_off_growth(const request *r, line_system *system, double *share, double **excess)
{
    REQUIRE(*excess || ALLOCATE(*excess, system->points) || NO_MEMORY(r->state));
    for (size_t i = 0; i < system->points; i++) {
        (*excess)[i] = (double)system->dimension * fmax(share[i], 0);
        share[i] = fmin(share[i], 0);
    }
    system->excess.values = *excess;
    return true;
}

/* An indefinite problem stalls if GMRES restarts, so it gets all the vectors that fit. */
size_t choose_restart(const request *r, const line_system *system, bool indefinite)
{
    if (!indefinite)
        return STEADY_RESTART;
    const double vector_bytes =
        sizeof(double) * line_system_size(system) / (double)team_size(system->team);
    const double fitting = KRYLOV_MEMORY * memory_available(r->state) / vector_bytes;
    return (size_t)fmax(STEADY_RESTART, fmin(fitting, INDEFINITE_RESTART));
}

double iteration_work(const line_system *system, size_t vectors)
{
    return line_system_size(system) *
           (CYCLE_WORK * (double)system->dimension + ORTHOGONALISING_WORK * (double)vectors);
}

bool iterate_to_steady(const request *r, const line_system *system, const steady_options *options,
                       double *u, solution *out)
{
    const linear_options linear = {.tolerance = fmin(r->tolerance, LOOSEST_LINEAR),
                                   .restart = choose_restart(r, system, options->indefinite),
                                   .constant_null_space = options->constant_null_space};
    linear_result result = {0};
    line_equation equation;
    solver_status status = line_equation_init(&equation, r->solver.threads,
                                              &(evolution){.system = system}, options->lines);
    equation.cycle.direct = options->direct;
    if (status == SOLVER_OK)
        status = linear_solve_steady(&r->solver, &equation.base, &linear, u, &result);
    line_equation_free(&equation);
    out->steps = result.iterations;
    out->work += (double)(result.iterations + 2) *
                 iteration_work(system, smaller(result.iterations, linear.restart));
    out->floating = options->constant_null_space;
    out->imbalance = result.imbalance;
    return judge(r, options->indefinite, status, &result);
}

bool iterate_by_newton(const request *r, discrete_operator *op, double *u, solution *out)
{
    const source_span span = r->model->equations[0]->line->span;
    newton_result result;
    const solver_status status =
        newton_solve(&r->solver, op, fmin(r->tolerance, LOOSEST_NEWTON), u, &result);
    out->steps = result.steps + 1;
    out->work += op->total_size * (double)(result.iterations + CYCLES_PER_JACOBIAN * out->steps) *
                 CYCLE_WORK * (double)r->model->dimension;
    if (status == SOLVER_UNSTABLE)
        return FAIL(r->state, span, "the equation is not finite at the first guess") ||
               NOTE(r->state, "give one where it is, as in solve(..., guess = 1)");
    if (status == SOLVER_NOT_CONVERGED || status == SOLVER_SINGULAR) {
        blame_grid(r);
        return FAIL(r->state, span,
                    "Newton's method did not converge: this nonlinear problem may have no "
                    "solution, or none near the guess") ||
               NOTE(r->state,
                    "give solve(..., guess = ...), such as the solution of a milder problem");
    }
    if (status == SOLVER_STOPPED && r->state->status == FCS_ERROR) {
        blame_grid(r);
        return NOTE(r->state, "that was at a trial state of Newton's method; solve(..., guess = "
                              "...) can start it elsewhere");
    }
    if (status == SOLVER_OK)
        explain(r, "Newton: %zu steps", out->steps);
    return check_solver(r->state, status, span);
}

bool iterate_lines_by_newton(const request *r, const evolution *e, double *u, solution *out)
{
    line_equation equation;
    const bool solved =
        check_solver(r->state, line_equation_init(&equation, r->solver.threads, e, e->system->axes),
                     r->span) &&
        iterate_by_newton(r, &equation.base, u, out);
    line_equation_free(&equation);
    return solved;
}

bool floating_mean(const request *r, solution *out, double *mean)
{
    const formula *u = formula_field(&r->state->formulas, out, 0);
    quadrature q;
    REQUIRE((u || NO_MEMORY(r->state)) &&
            field_integral(r->state, u, &(integration_range){out}, 1, r->span, &q));
    *mean = q.sum / q.measure;
    out->least_size =
        fabs(out->imbalance) > 0.5 ? fabs(*mean) : 0; /* what is left may be only noise */
    return true;
}

/* The grid's own error upsets the balance a little. */
bool judge_floating(const request *r, const solution *s)
{
    const source_span span = r->model->equations[0]->line->span;
    const double allowed =
        fmax(isnan(s->error) ? 1e-3 : fmin(30 * s->error, 0.03), fmin(r->tolerance, 1e-3));
    if (fabs(s->imbalance) > fmax(allowed, 1e-10))
        return FAIL(r->state, span,
                    "this problem has no steady solution: the source and the flux through the "
                    "boundary do not balance, by about %.1e of their size",
                    fabs(s->imbalance)) ||
               NOTE(r->state, "with only flux conditions, what enters must equal what leaves");
    plan_warn(r, span,
              "nothing fixes the level of %s, so any constant can be added; this is the solution "
              "with mean zero",
              r->model->problem->unknowns[0]);
    return true;
}
