#include "methods/iterate.h"

#include <math.h>

#include "fields/integral.h"
#include "steady/newton.h"
#include "values/solution.h"

enum { INDEFINITE_RESTART = 400 };

static bool judge(const request *r, bool indefinite, solver_status status,
                  const steady_result *result)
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

bool iterate_to_steady(const request *r, const line_system *system, steady_options *options,
                       bool indefinite, double *u, solution *out)
{
    /* An indefinite problem stalls if GMRES restarts, so it gets all the vectors that fit. */
    const double fitting =
        indefinite ? memory_available(r->state) / 4 /
                         (8 * line_system_size(system) / (double)team_size(system->team))
                   : 0;
    options->tolerance = fmin(r->tolerance, 1e-2);
    options->restart = (size_t)fmax(STEADY_RESTART, fmin(fitting, INDEFINITE_RESTART));
    steady_result result = {0};
    const solver_status status = steady_solve(&r->solver, system, options, u, &result);
    out->steps = result.iterations;
    out->work += line_system_size(system) * (double)(result.iterations + 2) *
                 (1e-7 * (double)system->dimension +
                  1e-9 * (double)smaller(result.iterations, options->restart));
    out->floating = options->floating;
    out->imbalance = result.imbalance;
    return judge(r, indefinite, status, &result);
}

bool iterate_by_newton(const request *r, const evolution *e, double *u, solution *out)
{
    const source_span span = r->model->equations[0]->line->span;
    const steady_options options = {e->system->axes, fmin(r->tolerance, 1e-4),
                                    2 * (size_t)STEADY_RESTART};
    newton_result result;
    const solver_status status = newton_solve(&r->solver, e, &options, u, &result);
    out->steps = result.steps + 1;
    out->work += line_system_size(e->system) * (double)(result.iterations + 10 * out->steps) *
                 1e-7 * (double)e->system->dimension;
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
