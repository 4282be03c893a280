/* space = chebyshev: steady problems on an interval. */
#include <float.h>
#include <math.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "methods/chebyshev/chebyshev_scheme.h"
#include "methods/method.h"
#include "methods/scheme.h"
#include "model/ode.h"
#include "model/switches.h"
#include "space/chebyshev/adapt.h"
#include "space/chebyshev/series_field.h"
#include "values/solution.h"

#define BREAK_ROUNDING (16 * DBL_EPSILON) /* relative; how well the place of a break is known */
#define ORIGIN_PART 1e-12  /* of the interval: a place that is nearer to 0 counts as 0 */
#define ORIGIN_SLACK 1e-20 /* of the interval: how far a switch may be from a break at 0 */
#define NOTABLE_ERROR 1e-5 /* on given pieces; more gets a warning */

enum { ARRAYS_PER_ORDER = 5, OTHER_ARRAYS = 30 }; /* an estimate, of a piece's memory */

typedef struct {
    const request *request;
    source_span span; /* of the equation */
    bvp_problem problem;
    const formula *functions[MAX_ORDER + 2];
    kernel kernels[MAX_ORDER + 2];
    ode_form quantities[MAX_ORDER];
    break_list breaks;
    axis_switches switches;
    bvp pieces;
} two_point;

static bool accepts(const request *r, refusal *why)
{
    const model *m = r->model;
    if (m->evolves || m->dimension != 1 || m->problem->domain->shape.kind != SHAPE_BOX)
        return REFUSE(why, m->problem->span, "it is not a steady problem on one interval");
    if (!model_is_scalar(m))
        return REFUSE(why, m->problem->span, "it has more than one unknown");
    const linear_form *equation = scalar_equation(m);
    const size_t order = form_order(equation);
    if (order < 1 || order > MAX_ORDER)
        return REFUSE(why, equation->line->span,
                      "it is of order %zu, and the order must be from 1 to %d", order, MAX_ORDER);
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        const shape *interval = &m->problem->domain->shape;
        if (form->line->kind == LINE_AT && form->line->at > interval->low[0] &&
            form->line->at < interval->high[0])
            return REFUSE(why, form->line->span, "this condition is inside the interval");
        if (form->nonlinear)
            return REFUSE(why, form->line->span, "it is nonlinear");
        for (size_t i = 0; i < form->count; i++)
            if (space_order(form->terms[i].of) > order || form->terms[i].of->orders[AXIS_T])
                return REFUSE(why, form->line->span,
                              "this condition has a derivative that the equation does not reach");
    }
    return true;
}

/* With no term in the unknown itself, nothing fixes its level; elements then give the mean zero. */
static bool floats(const model *m)
{
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++)
        for (size_t i = 0; i < form->count; i++)
            if (space_order(form->terms[i].of) == 0)
                return false;
    return true;
}

static double cost(const request *r)
{
    const double order = 16, point_work = 1e-7;
    return floats(r->model) ? INFINITY : predicted_work(r, order, point_work);
}

static solver_status fail_not_finite(const two_point *p, const formula *f, double x,
                                     const char *what)
{
    report_not_finite(p->request->state, f, 1, (const double[AXES]){x}, what, p->span);
    return SOLVER_STOPPED;
}

static solver_status sample(void *context, size_t which, size_t count, const double *x,
                            double *values)
{
    const two_point *p = context;
    TRY(kernel_run(&p->kernels[which], count, &x, 0, values));
    if (isfinite(vector_largest(count, values)))
        return check_interrupt(p->request->state) ? SOLVER_OK : SOLVER_STOPPED;
    size_t bad = 0;
    while (isfinite(values[bad]))
        bad++;
    return fail_not_finite(p, p->functions[which], x[bad],
                           which > p->problem.order ? "the source" : "a coefficient");
}

static solver_status evaluate_flux(const two_point *p, const formula *f, double x, size_t side,
                                   double *out)
{
    const double hair =
        BREAK_ROUNDING * fmax(fabs(x), ORIGIN_PART * (p->problem.high - p->problem.low));
    const double at[AXES] = {side ? x + hair : x - hair};
    TRY(formula_evaluate(f, at, out, &(stray_point){0}));
    return isfinite(*out) ? SOLVER_OK : fail_not_finite(p, f, x, "a flux");
}

static solver_status continuity(void *context, double x, size_t side, bvp_linear *out)
{
    const two_point *p = context;
    for (size_t q = 0; q < p->problem.order; q++) {
        for (size_t s = 0; s <= q; s++)
            TRY(evaluate_flux(p, p->quantities[q].weights[s], x, side, &out[q].weights[s]));
        TRY(evaluate_flux(p, p->quantities[q].constant, x, side, &out[q].constant));
    }
    return SOLVER_OK;
}

static bool read_equation(two_point *p)
{
    fcs_state *state = p->request->state;
    formula_pool *pool = &state->formulas;
    const model *m = p->request->model;
    const linear_form *equation = scalar_equation(m);
    const shape *interval = &m->problem->domain->shape;
    const size_t order = form_order(equation);
    p->problem = (bvp_problem){.order = order,
                               .low = interval->low[0],
                               .high = interval->high[0],
                               .periodic = interval->periodic[0],
                               .sample = sample,
                               .context = p};
    if (!can_bisect(&p->problem, p->problem.low, p->problem.high))
        return FAIL(state, m->problem->span,
                    "this interval is too short for floating point this far from the origin");
    ode_form parts;
    REQUIRE(ode_form_read(state, equation, &parts) && ode_read_conditions(state, m, &p->problem));
    for (size_t s = 0; s <= order + 1; s++) {
        p->functions[s] = s <= order ? parts.weights[s] : NEGATIVE(parts.constant);
        REQUIRE(kernel_compile(pool, p->functions[s], &p->kernels[s]) || NO_MEMORY(state));
    }
    bool may_jump = false;
    for (size_t j = 0; j < equation->flux_count; j++)
        may_jump |= p->problem.periodic || equation->fluxes[j]->uses & (USES_JUMP | USES_KINK);
    p->problem.continuity = may_jump ? continuity : NULL;
    return !may_jump || ode_continuous_quantities(state, m, p->quantities);
}

static bool read_breaks(two_point *p)
{
    const request *r = p->request;
    REQUIRE(add_given_breaks(r, &p->breaks));
    const formula *residual = scalar_equation(r->model)->line->residual;
    return check_solver(r->state, breaks_tidy(&p->breaks, p->problem.low, p->problem.high),
                        r->span) &&
           find_switches(r->state, residual, 0, (range){p->problem.low, p->problem.high}, p->span,
                         &p->switches);
}

static bool check_leading(const two_point *p)
{
    double x = NAN;
    if (p->functions[p->problem.order]->op != F_CONSTANT)
        REQUIRE(
            check_solver(p->request->state, partition_find_degeneracy(&p->problem, &x), p->span));
    return isnan(x) || FAIL(p->request->state, p->span,
                            "the leading coefficient vanishes or changes sign at x = %.6g, so the "
                            "equation is singular there",
                            fabs(x) < ORIGIN_PART * (p->problem.high - p->problem.low) ? 0 : x);
}

/* With `points` given, the pieces are the user's. A jump in a flux inside one would be lost. */
static bool check_switches(const two_point *p)
{
    for (size_t i = 0, j = 0; i < p->switches.places.count; i++) {
        const double x = p->switches.places.x[i];
        const double slack =
            BREAK_ROUNDING * fabs(x) + ORIGIN_SLACK * (p->problem.high - p->problem.low);
        while (j + 1 < p->breaks.count && p->breaks.x[j] < x - slack)
            j++;
        if (p->breaks.x[j] <= x + slack)
            continue;
        if (p->problem.continuity)
            return FAIL(p->request->state, p->span,
                        "a coefficient switches at x = %.15g, which needs a break; add it to "
                        "'breaks', or leave out 'points'",
                        x);
        plan_warn(
            p->request, p->span,
            "this switches at x = %.15g, inside a piece, so the answer will be poor; add it to "
            "'breaks'",
            x);
        break;
    }
    return true;
}

static bool check_outcome(const two_point *p, solver_status status)
{
    if (status != SOLVER_SINGULAR)
        return check_solver(p->request->state, status, p->span);
    return FAIL(p->request->state, p->span,
                "this problem is singular: it has no unique solution, to working precision") ||
           NOTE(p->request->state, "it may be at a resonance or exponentially ill-conditioned, or "
                                   "its conditions may repeat or leave the solution free");
}

static bool solve_fixed(two_point *p, size_t points)
{
    const request *r = p->request;
    const size_t order = p->problem.order, pieces = p->breaks.count - 1;
    if (points < order + 2)
        return FAIL(r->state, r->span, "an equation of order %zu needs at least %zu points", order,
                    order + 2);
    const double bytes = (double)pieces * (double)points * sizeof(double) *
                         (double)(ARRAYS_PER_ORDER * order + OTHER_ARRAYS);
    REQUIRE(check_memory(r, bytes, "its %.2g points", (double)pieces * (double)points));
    REQUIRE(check_switches(p));
    if (r->state->check)
        return true;
    bvp_estimate rough;
    REQUIRE(
        check_outcome(p, bvp_solve_once(&p->problem, &p->breaks, points - 1, &p->pieces, &rough)));
    if (rough.error > NOTABLE_ERROR)
        plan_warn(
            r, r->span,
            "these pieces may give an error of %.0e or more, around x = %.6g; add breaks, or leave "
            "out 'points'",
            rough.error, rough.worst);
    return true;
}

static bool solve_adaptive(two_point *p, solution *out)
{
    const request *r = p->request;
    for (size_t i = 0; i < p->switches.places.count; i++)
        REQUIRE(check_solver(r->state, breaks_add(&p->breaks, p->switches.places.x[i]), r->span));
    REQUIRE(
        check_solver(r->state, breaks_tidy(&p->breaks, p->problem.low, p->problem.high), r->span));
    if (r->state->check)
        return true;
    bvp_estimate estimate;
    REQUIRE(check_outcome(
        p, bvp_adapt(&r->solver, &p->problem, r->tolerance, &p->breaks, &p->pieces, &estimate)));
    out->error = estimate.error;
    out->steps = estimate.solves;
    explain(r, "error: about %.1e, after %zu solves", estimate.error, estimate.solves);
    if (estimate.error > r->tolerance)
        plan_warn(r, r->span,
                  "tol = %g was not met: the estimated error is %.1e, and is largest near x = %.6g",
                  r->tolerance, estimate.error, estimate.worst);
    return true;
}

static bool solve(two_point *p, solution *out)
{
    const request *r = p->request;
    const double points = scheme_number(r->space, CHEBYSHEV_POINTS);
    REQUIRE(read_equation(p) && check_leading(p) && read_breaks(p));
    out->setup_seconds = wall_seconds() - r->started;
    REQUIRE(isnan(points) ? solve_adaptive(p, out) : solve_fixed(p, (size_t)points));
    if (r->state->check)
        return true;
    size_t constant = 0;
    for (size_t i = 0; i < p->pieces.count; i++)
        constant += p->pieces.pieces[i]->stage_count > 0;
    (void)snprintf(out->method, sizeof out->method, "chebyshev(points = %zu) on %zu piece%s",
                   p->pieces.pieces[0]->modes + 1, p->pieces.count,
                   p->pieces.count == 1 ? "" : "s");
    explain(r, "run: %s, %zu with constant coefficients", out->method, constant);
    return check_solver(r->state, series_field_new(&p->pieces, &out->field), r->span);
}

static bool prepare(const request *r, void *context, strategy *out)
{
    (void)context;
    *out = (strategy){.grid = isnan(scheme_number(r->space, CHEBYSHEV_POINTS)) ? GRID_ADAPTS
                                                                               : GRID_GIVEN};
    return true;
}

static bool run(const request *r, void *context, grade *at, solution *out)
{
    (void)context;
    (void)at;
    two_point p = {.request = r, .span = model_equation_span(r->model)};
    const bool solved = solve(&p, out);
    for (size_t s = 0; s < MAX_ORDER + 2; s++)
        kernel_free(&p.kernels[s]);
    free(p.breaks.x);
    free(p.switches.places.x);
    bvp_free(&p.pieces);
    return solved;
}

const method chebyshev_method = {.scheme = &chebyshev_scheme,
                                 .fields = &series_field_kind,
                                 .accepts = accepts,
                                 .cost = cost,
                                 .prepare = prepare,
                                 .run = run};
