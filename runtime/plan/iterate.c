#include "plan/iterate.h"

#include <math.h>

#include "model/fields.h"

enum { INDEFINITE_RESTART = 400 };

static bool judge(const request *r, bool indefinite, solver_status status,
                  const steady_result *result)
{
    const source_span span = r->model->equations[0]->line->span;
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
        indefinite ? memory_available(r->state) / 4 / (8 * (double)system->points) : 0;
    options->tolerance = fmin(r->tolerance, 1e-2);
    options->restart = (size_t)fmax(STEADY_RESTART, fmin(fitting, INDEFINITE_RESTART));
    steady_result result = {0};
    const solver_status status = steady_solve(&r->solver, system, options, u, &result);
    out->steps = result.iterations;
    out->work += (double)system->points * (double)(result.iterations + 2) *
                 (1e-7 * (double)system->dimension +
                  1e-9 * (double)smaller(result.iterations, options->restart));
    out->imbalance = result.imbalance;
    return judge(r, indefinite, status, &result);
}
