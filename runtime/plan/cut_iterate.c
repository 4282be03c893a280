#include <math.h>

#include "adi/steady.h"
#include "line/three_point.h"
#include "model/fields.h"
#include "plan/cut_solve.h"

enum { INDEFINITE_RESTART = 400 };

static bool check_anchored(const cut_problem *p)
{
    const bool has_walls = p->field->base.samples.count > p->system.points;
    return has_walls || p->least_reaction != 0 || p->most_reaction != 0 ||
           FAIL(p->request->state, p->equation->form->line->span,
                "this problem is singular: with no walls and no term in the unknown itself, any "
                "constant can be added to a solution");
}

/* An indefinite problem stalls if GMRES restarts, so it gets all the vectors that fit. */
static size_t restart_length(const cut_problem *p)
{
    if (p->most_reaction <= 0)
        return STEADY_RESTART;
    const double fitting = memory_available() / 4 / (8 * (double)p->system.points);
    return (size_t)fmax(STEADY_RESTART, fmin(fitting, INDEFINITE_RESTART));
}

static bool judge(const cut_problem *p, solver_status status, const steady_result *result)
{
    const request *r = p->request;
    const source_span span = p->equation->form->line->span;
    if (status == SOLVER_NOT_CONVERGED && !(result->error < 1e-3))
        return FAIL(r->state, span, "the iteration did not converge in %zu steps",
                    result->iterations) ||
               NOTE(r->state, p->most_reaction > 0
                                  ? "the problem is indefinite, and may be resonant or span too "
                                    "many wavelengths for this method"
                                  : "the coefficients may vary too fast for the grid");
    if (status == SOLVER_NOT_CONVERGED && result->error > r->tolerance)
        WARN(r, r->span, "the iteration stalled at a relative error of about %.1e, above tol = %g",
             result->error, r->tolerance);
    REQUIRE(status == SOLVER_NOT_CONVERGED || check_solver(r->state, status, span));
    if (result->amplification > 1e3)
        WARN(r, span,
             "this problem is at or near a resonance, which magnifies every error about %.0e times",
             result->amplification);
    return true;
}

bool cut_iterate(cut_problem *p, size_t *iterations)
{
    const request *r = p->request;
    REQUIRE(check_anchored(p));
    if (r->state->check)
        return true;
    line_operator *approximate[MAX_DIMENSION] = {0};
    solver_status status = SOLVER_OK;
    for (size_t k = 0; k < p->system.dimension && status == SOLVER_OK; k++)
        status = three_point_lines(&p->field->grid, k, r->solver.threads, &p->coefficients[k],
                                   &approximate[k]);
    const steady_options options = {approximate, fmin(r->tolerance, 1e-2), restart_length(p)};
    steady_result result = {0};
    if (status == SOLVER_OK)
        status = steady_solve(&r->solver, &p->system, &options, p->field->snapshots[0], &result);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        line_operator_free(approximate[k]);
    *iterations = result.iterations;
    return judge(p, status, &result);
}
