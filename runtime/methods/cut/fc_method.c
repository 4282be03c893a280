/* space = fc, with time = adi. */
#include <math.h>

#include "base/vector.h"
#include "methods/cut/cut_adi.h"
#include "methods/cut/cut_layout.h"
#include "methods/cut/cut_solve.h"
#include "methods/scheme.h"
#include "space/cut/three_point.h"
#include "space/fc/fc.h"
#include "values/solution.h"

/* Estimates of the memory that a point takes, in bytes. */
enum {
    STEADY_AXIS_BYTES = 100,
    MARCH_AXIS_BYTES = 32,
    INTERVAL_BYTES = 160, /* the work arrays of its one line are as long as the grid */
    VARIABLE_BYTES = 200, /* more, where the coefficients vary */
    VARIABLE_AXIS_BYTES = 250
};

#define LEAST_LINE_REACTION 0.01 /* times length^2; see is_line_solve */
#define LINE_SOLVE_MARGIN 100    /* by which its iteration is to beat the tolerance */

typedef struct {
    double spacing;
    double steps; /* NaN until the grid's wave speed settles it */
    size_t runs;
    second_order equation;
    wall_check walls;
    bool fixed;
} fc_settings;

static bool accepts(const request *r, refusal *why)
{
    return cut_fits(r->model, why);
}

static double bytes_per_point(const second_order *equation, size_t dimension)
{
    if (equation->time_order == 0)
        return STEADY_BYTES + STEADY_AXIS_BYTES * (double)dimension;
    bool variable = equation->reaction->op != F_CONSTANT;
    for (size_t k = 0; k < dimension; k++)
        variable |= equation->diffusion[k]->op != F_CONSTANT || !formula_is(equation->drift[k], 0);
    const double bytes = dimension == 1 ? INTERVAL_BYTES : MARCH_AXIS_BYTES * (double)dimension;
    return variable ? bytes + VARIABLE_BYTES + VARIABLE_AXIS_BYTES * (double)dimension : bytes;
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
           p->most_reaction * pow((double)axis->size * axis->spacing, 2) < -LEAST_LINE_REACTION;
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
    const line_coefficients scaled = {.diffusion = {.values = p_and_q + n},
                                      .drift = {.values = p_and_q}};
    REQUIRE(build_lines(p, &scaled, (fc_options){.degree = FC_WAVE_DEGREE, .single_solve = true}));
    line_factors *factors = NULL;
    solver_status status =
        p->system.axes[0]->factor(p->system.axes[0], 1, r->tolerance / LINE_SOLVE_MARGIN, &factors);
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

static bool iterate(cut_problem *p, solution *out)
{
    const request *r = p->request;
    line_operator *approximate[MAX_DIMENSION] = {0};
    solver_status status = SOLVER_OK;
    for (size_t k = 0; k < p->system.dimension && status == SOLVER_OK; k++)
        status = three_point_lines(&p->field->grid, k, r->solver.threads, &p->coefficients[k], NULL,
                                   &approximate[k]);
    const bool solved = check_solver(r->state, status, r->span) &&
                        cut_iterate(p, &(steady_options){.lines = approximate}, out);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        line_operator_free(approximate[k]);
    return solved;
}

static bool solve_steady(cut_problem *p, solution *out)
{
    if (!is_line_solve(p))
        return build_lines(p, p->coefficients, (fc_options){.degree = FC_WAVE_DEGREE}) &&
               iterate(p, out);
    double *p_and_q = vector_new(2 * p->system.points);
    const bool solved = p_and_q ? solve_line(p, p_and_q) : NO_MEMORY(p->request->state);
    free(p_and_q);
    return solved;
}

static bool solve_on_grid(cut_problem *p, fc_settings *settings, solution *out)
{
    const request *r = p->request;
    const size_t time_order = p->equation->time_order;
    (void)snprintf(out->method, sizeof out->method, "fc(h = %g)", settings->spacing);
    if (time_order == 0) {
        explain(r, "run: %s, on %zu points", out->method, out->field->unknowns);
        out->setup_seconds = wall_seconds() - r->started;
        return solve_steady(p, out);
    }
    REQUIRE(build_lines(p, p->coefficients,
                        (fc_options){.degree = time_order == 1 ? FC_HEAT_DEGREE : FC_WAVE_DEGREE}));
    if (isnan(settings->steps))
        settings->steps = cut_adi_usual_steps(p);
    return cut_adi_solve(p, settings->steps, settings->runs, out);
}

static bool run(const request *r, void *context, grade *at, solution *out)
{
    fc_settings *settings = context;
    const second_order *equation = &settings->equation;
    if (at->vary == VARY_GRID) {
        settings->spacing *= 2;
        settings->steps = ceil(settings->steps / 2);
    }
    cut_problem p;
    const bool solved = cut_problem_init(&p, r, equation, &settings->walls, settings->spacing,
                                         bytes_per_point(equation, r->model->dimension), out) &&
                        solve_on_grid(&p, settings, out) && cut_problem_gather(&p);
    if (p.unresolved && !settings->fixed)
        out->error = 1;
    cut_problem_free(&p);
    return solved;
}

/* It does not refine to a tolerance. */
static double cost(const request *r)
{
    (void)r;
    return INFINITY;
}

static bool prepare(const request *r, void *context, strategy *out)
{
    static const double usual_points[] = {1000, 40000, 250000}; /* for a run of about a second */
    fc_settings *settings = context;
    REQUIRE(second_order_read(r->state, r->model, &settings->equation));
    settings->spacing = scheme_number(r->space, FC_SPACING);
    cut_adi_read(r, &settings->equation, &settings->steps, &settings->runs);
    *out = (strategy){.grid = isnan(settings->spacing) ? GRID_DEFAULT : GRID_GIVEN};
    if (r->model->evolves)
        out->step = isnan(settings->steps) ? STEP_OWN : STEP_GIVEN;
    settings->fixed = out->grid == GRID_GIVEN && out->step != STEP_OWN;
    return out->grid == GRID_GIVEN ||
           cut_spacing_for(r, usual_points[r->model->dimension - 1], &settings->spacing);
}

static bool inspect(const request *r, void *context, const solution *s, size_t snapshot,
                    inspection *out)
{
    return wall_inspect(r, &((fc_settings *)context)->walls, s, snapshot, out);
}

static void release(void *context)
{
    free(((fc_settings *)context)->walls.probes.items);
}

static const builtin fc_scheme = {
    .name = "fc", .parameters = {"h"}, .run = cut_scheme_new, .variant = SCHEME_SPACE};

const method fc_method = {.scheme = &fc_scheme,
                          .times = {"adi"},
                          .fields = &grid_field_kind,
                          .shares_ranks = true,
                          .accepts = accepts,
                          .cost = cost,
                          .context_size = sizeof(fc_settings),
                          .prepare = prepare,
                          .run = run,
                          .inspect = inspect,
                          .release = release};
