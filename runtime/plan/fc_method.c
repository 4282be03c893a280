/* space = fc, with time = adi. */
#include <math.h>

#include "base/vector.h"
#include "builtins/schemes.h"
#include "fc/fc.h"
#include "model/fields.h"
#include "plan/cut_solve.h"

typedef struct {
    double spacing;
    double steps; /* NaN until the grid's wave speed settles it */
    size_t runs;
    const second_order *equation;
    bool unresolved;
} fc_settings;

static bool accepts(const request *r, refusal *why)
{
    const model *m = r->model;
    REQUIRE(second_order_fits(m, why));
    for (size_t i = 0; i < m->problem->line_count; i++) {
        const linear_form *form = &m->forms[i];
        if (is_boundary_line(form->line) &&
            (!form_is_dirichlet(form) || form->line->residual->uses & USES_NORMAL))
            return REFUSE(
                why, form->line->span,
                "this condition does not give the value of %s; flux and Robin conditions need a "
                "box, with one condition for each face",
                m->problem->unknowns[0]);
    }
    return true;
}

/* Enough points for a run of about a second, with a whole number of cells across the narrow way. */
static bool default_spacing(const request *r, double *spacing)
{
    const shape *s = &r->model->problem->domain->shape;
    double narrowest = INFINITY, volume = 1, box_points = 0, points = 0;
    for (size_t k = 0; k < s->dimension; k++) {
        narrowest = fmin(narrowest, s->high[k] - s->low[k]);
        volume *= s->high[k] - s->low[k];
    }
    if (!(volume > 0))
        return FAIL(r->state, r->model->problem->span, "the domain is empty");
    REQUIRE(check_solver(r->state, grid_estimate(s, narrowest, &box_points, &points), r->span));
    const double filled = volume * fmax(points / box_points, 0.02);
    const double even = pow(filled / (s->dimension == 1   ? 1000
                                      : s->dimension == 2 ? 40000
                                                          : 250000),
                            1 / (double)s->dimension);
    *spacing = narrowest / (4 * ceil(narrowest / even / 4));
    return pow(even / *spacing, (double)s->dimension) < 10 ||
           FAIL(r->state, r->span,
                "this domain is too slender for a default grid; give space = fc(h = ...), or "
                "rescale its axes");
}

static double default_steps(const cut_problem *p, double span)
{
    const double for_growth =
        10 * span * pow(fmax(p->most_reaction, 0), 1 / (double)p->equation->time_order);
    const double usual = p->system.dimension == 1 ? 500 : p->system.dimension == 2 ? 100 : 50;
    if (p->equation->time_order == 1)
        return 2 *
               ceil(fmax(fmin(fmax(usual, 2 * span * slowest_decay(p)), 10 * usual), for_growth));
    const double fastest = line_system_fastest(&p->system);
    /* A wave crosses half a cell in a step. */
    return 2 * ceil(fmax(fmin(fmax(span * sqrt(fastest) / 2, 50), 5000), for_growth));
}

static double bytes_per_point(const second_order *equation, size_t dimension)
{
    if (equation->time_order == 0)
        return 8 * (STEADY_RESTART + 8) + 100 * (double)dimension;
    bool variable = equation->reaction->op != F_CONSTANT;
    for (size_t k = 0; k < dimension; k++)
        variable |= equation->diffusion[k]->op != F_CONSTANT || !formula_is(equation->drift[k], 0);
    /* On an interval, the work arrays of its one line are as long as the grid. */
    return (dimension == 1 ? 160 : 32 * (double)dimension) +
           (variable ? 200 + 250 * (double)dimension : 0);
}

static bool build_lines(cut_problem *p, const line_coefficients *coefficients, fc_options options)
{
    options.threads = p->request->solver.threads;
    for (size_t k = 0; k < p->system.dimension; k++)
        REQUIRE(check_solver(
            p->request->state,
            fc_lines_new(&p->field->grid, k, &coefficients[k], options, &p->system.axes[k]),
            p->request->span));
    return true;
}

/* A two-point problem that can be written u - p u' - q u'' = f is one line solve, unless q is so
 * large that u hardly enters. */
static bool is_line_solve(const cut_problem *p)
{
    const grid_axis *axis = p->field->grid.axes;
    return p->system.dimension == 1 &&
           p->most_reaction * pow((double)axis->size * axis->spacing, 2) < -0.01;
}

static bool solve_line(cut_problem *p, double *p_and_q)
{
    const request *r = p->request;
    const size_t n = p->system.points;
    const line_coefficients *given = p->coefficients;
    double *u = p->field->snapshots[0];
    REQUIRE(check_solver(r->state, data_fill(&p->source, 0, u), r->span));
    for (size_t i = 0; i < n; i++) {
        const double weight = -1 / coefficient_at(given->reaction, i);
        p_and_q[i] = weight * coefficient_at(given->drift, i);
        p_and_q[n + i] = weight * coefficient_at(given->diffusion, i);
        u[i] *= weight;
    }
    const line_coefficients scaled = {.diffusion = {0, p_and_q + n}, .drift = {0, p_and_q}};
    REQUIRE(build_lines(p, &scaled, (fc_options){FC_WAVE_DEGREE, .single_solve = true}));
    line_factors *factors = NULL;
    solver_status status =
        p->system.axes[0]->factor(p->system.axes[0], 1, r->tolerance / 100, &factors);
    if (status == SOLVER_OK)
        status = factors->solve(factors, &(line_pass){.input = u, .walls = u + n, .result = u});
    line_factors_free(factors);
    if (sqrt(fmin(p_and_q[n], p_and_q[2 * n - 1])) < p->field->grid.axes[0].spacing)
        plan_warn(
            r, r->span,
            "a boundary layer is thinner than h, so values between the grid points next to an end "
            "are unreliable");
    return check_solver(r->state, status, r->span);
}

static bool solve_steady(cut_problem *p, solution *out)
{
    if (!is_line_solve(p))
        return build_lines(p, p->coefficients, (fc_options){FC_WAVE_DEGREE}) &&
               cut_iterate(p, &out->steps);
    double *p_and_q = vector_new(2 * p->system.points);
    const bool solved = p_and_q ? solve_line(p, p_and_q) : NO_MEMORY(p->request->state);
    free(p_and_q);
    return solved;
}

static bool solve_on_grid(cut_problem *p, fc_settings *settings, solution *out)
{
    const request *r = p->request;
    const size_t time_order = p->equation->time_order;
    message name = {.length = 0};
    message_add(&name, "fc(h = %g)", settings->spacing);
    if (time_order > 0) {
        const double span = r->times[r->time_count - 1] - r->model->start;
        REQUIRE(build_lines(p, p->coefficients,
                            (fc_options){time_order == 1 ? FC_HEAT_DEGREE : FC_WAVE_DEGREE}));
        if (isnan(settings->steps))
            settings->steps = default_steps(p, span);
        if (!(settings->steps < 1e12))
            return FAIL(r->state, r->span, "this run would take too many steps: %.3g",
                        settings->steps);
        out->steps = (size_t)settings->steps;
        message_add(&name, " and adi(step = %g, richardson = %zu)", span / settings->steps,
                    settings->runs);
    }
    (void)snprintf(out->method, sizeof out->method, "%.150s", name.text);
    explain(r, "run: %s, on %zu points", out->method, p->system.points);
    out->setup_seconds = wall_seconds() - r->started;
    return time_order ? cut_march(p, out->steps, settings->runs) : solve_steady(p, out);
}

static bool solve_with(const request *r, void *context, solution *out)
{
    fc_settings *settings = context;
    const second_order *equation = settings->equation;
    cut_problem p;
    const bool solved = cut_problem_init(&p, r, equation, settings->spacing,
                                         bytes_per_point(equation, r->model->dimension), out) &&
                        solve_on_grid(&p, settings, out);
    settings->unresolved = p.unresolved;
    cut_problem_free(&p);
    return solved;
}

static bool run(const request *r, solution *out)
{
    second_order equation;
    REQUIRE(second_order_read(r->state, r->model, &equation));
    const double step = scheme_number(r->time, ADI_STEP),
                 runs = scheme_number(r->time, ADI_RICHARDSON);
    const double span = r->time_count ? r->times[r->time_count - 1] - r->model->start : 0;
    fc_settings settings = {scheme_number(r->space, FC_SPACING), ceil(span / step * (1 - 1e-9))};
    settings.runs = !isnan(runs) ? (size_t)runs : isnan(step) ? equation.time_order + 1 : 1;
    settings.equation = &equation;
    const bool fixed = !isnan(settings.spacing) && (!r->model->evolves || !isnan(step));
    if (isnan(settings.spacing))
        REQUIRE(default_spacing(r, &settings.spacing));
    REQUIRE(solve_with(r, &settings, out));
    out->error = fixed ? NAN : 1;
    settings.spacing *= 2;
    settings.steps = ceil(settings.steps / 2);
    return fixed || settings.unresolved || r->state->check ||
           estimate_by_trial(r, solve_with, &settings, out);
}

static bool has_piecewise_flux(const model *m)
{
    for (size_t j = 0; j < m->equations[0]->flux_count; j++)
        if (m->equations[0]->fluxes[j]->operands[1]->uses & USES_JUMP)
            return true;
    return false;
}

const method fc_method = {"fc", {"adi"}, accepts, run, has_piecewise_flux};
