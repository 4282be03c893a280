/* space = patches, and waves with space = fourier or legendre; time = rexi, polyexp or rk4. */
#include <math.h>

#include "base/vector.h"
#include "interp/builtin.h"
#include "methods/method.h"
#include "methods/scheme.h"
#include "methods/waves/wave_march.h"

#include "methods/waves/self_adjoint.h"
#include "values/solution.h"

/* Wavenumber^2 * area: a little over two wavelengths each way. */
#define DIRECT_SQUARE_RADIANS 200.0
#define FACTOR_MARGIN 1.25 /* for the arrays beside the factors */
#define FACTOR_SPEED 5e7   /* bytes of factors that a nominal second finds */

/* A coarser trial drops one point, and one more in so many. It differs in its step too. */
enum { TRIAL_POINTS_PART = 16 };
#define TRIAL_STEP_FACTOR 1.2

static bool water_fits(const model *m, refusal *why)
{
    water_form water;
    const shape *box = &m->problem->domain->shape;
    REQUIRE(water_read(m, &water, why));
    return (box->kind == SHAPE_BOX && box->periodic[0] && box->periodic[1]) ||
           REFUSE(why, model_equation_span(m),
                  "shallow water needs a rectangle with periodic = true");
}

static bool waves_accept(const request *r, refusal *why)
{
    const model *m = r->model;
    if (!model_is_scalar(m))
        return water_fits(m, why);
    if (model_time_order(m) < 2)
        return REFUSE(why, m->problem->span,
                      m->evolves ? "it is not a wave equation, so its operator is not skew-adjoint"
                                 : "it is not a wave equation");
    REQUIRE(box_fits_plainly(m, why));
    return is_self_adjoint(r, true, why);
}

static bool patches_accepts(const request *r, refusal *why)
{
    const model *m = r->model;
    if (m->dimension != 2 || m->problem->domain->shape.kind != SHAPE_BOX)
        return REFUSE(why, m->problem->span, "its domain is not a rectangle");
    return m->evolves ? waves_accept(r, why)
                      : box_fits_plainly(m, why) && is_self_adjoint(r, false, why);
}

static bool fourier_accepts(const request *r, refusal *why)
{
    REQUIRE(all_axes_periodic(r->model, why) && waves_accept(r, why));
    if (!model_is_scalar(r->model) || !scheme_is(r->time, "rexi"))
        return true; /* shallow water's coefficients are constant */
    const linear_form *equation = scalar_equation(r->model);
    for (size_t i = 0; i < equation->count; i++)
        if (equation->terms[i].coefficient->op != F_CONSTANT)
            return REFUSE(why, equation->line->span,
                          "its coefficients vary, and on a Fourier grid rexi needs constant ones");
    return true;
}

/* Elements can put an edge where data switch, and a Fourier line has at most 1,024 points. */
static bool suits_elements_better(const model *m)
{
    unsigned uses = 0;
    for (size_t i = 0; i < m->problem->line_count; i++)
        uses |= m->problem->lines[i].residual->uses;
    return m->dimension == 1 || uses & (USES_JUMP | USES_KINK);
}

/* A direct solve wins once a steady problem spans several wavelengths. */
static bool suits_iteration(const model *m)
{
    if (m->evolves)
        return false;
    const shape *box = &m->problem->domain->shape;
    const linear_form *equation = scalar_equation(m);
    const double centre[AXES] = {(box->low[0] + box->high[0]) / 2,
                                 (box->low[1] + box->high[1]) / 2};
    double reaction = 0, diffusion = 1;
    for (const term *t = equation->terms; t < equation->terms + equation->count; t++) {
        solver_status status = SOLVER_OK;
        if (space_order(t->of) == 0)
            status = formula_evaluate(t->coefficient, centre, &reaction, &(stray_point){0});
        else if (t->of->orders[0] == 2)
            status = formula_evaluate(t->coefficient, centre, &diffusion, &(stray_point){0});
        if (status != SOLVER_OK)
            return true;
    }
    const double square_radians =
        reaction / diffusion * (box->high[0] - box->low[0]) * (box->high[1] - box->low[1]);
    return !(square_radians > DIRECT_SQUARE_RADIANS);
}

/* The work for each point is least on a Fourier grid, and patches have more schemes to choose from.
 */
static double fourier_cost(const request *r)
{
    return suits_elements_better(r->model) ? INFINITY : predicted_work(r, SPECTRAL_ORDER, 2e-7);
}

static double patches_cost(const request *r)
{
    return suits_iteration(r->model) ? INFINITY : predicted_work(r, box_expected_order(r), 3e-7);
}

static double legendre_cost(const request *r)
{
    return predicted_work(r, r->model->dimension == 2 ? box_expected_order(r) : SPECTRAL_ORDER,
                          4e-7);
}

static bool solve_steady(element_problem *p, double *u, solution *out)
{
    const request *r = p->box.request;
    REQUIRE(element_problem_dissect(p));
    const double bytes = p->solver->shared_bytes + r->solver.threads * p->solver->building_bytes +
                         sizeof(double) * (double)p->solver->factor_size;
    REQUIRE(check_memory(r, FACTOR_MARGIN * bytes, "its factors"));
    explain(r, "run: %s, on %zu points, in %.3g GB", out->method, out->field->unknowns,
            bytes / 1e9);
    out->work = bytes / FACTOR_SPEED;
    out->steps = 1;
    REQUIRE(!p->forcing.fill || check_solver(r->state, p->forcing.fill(p, 0, u), r->span));
    if (r->state->check)
        return true;
    REQUIRE(check_solver(r->state, p->solver->prepare(p->solver, &r->solver), r->span));
    out->setup_seconds = wall_seconds() - r->started;
    const solver_status status = shifted_solve_steady(p->solver, u);
    if (status == SOLVER_SINGULAR)
        return FAIL(r->state, p->box.span, "this problem is singular: %s",
                    p->op.floating
                        ? "nothing fixes the unknown's level, so any constant can be "
                          "added to a solution"
                        : "it is at a resonance, or its scales are beyond floating point");
    return check_solver(r->state, status, r->span) &&
           check_solver(r->state, element_problem_store(p, 0, 0, 0, u), r->span);
}

typedef struct {
    box_layout layout;
    wave_history history;
} element_settings;

static bool solve_with(const request *r, element_settings *settings, solution *out)
{
    element_problem p;
    double *u = NULL;
    bool solved = element_problem_init(&p, r, &settings->layout, out);
    box_layout_describe(&settings->layout, r->model->dimension, out);
    if (solved && r->model->evolves) {
        solved = wave_solve(&p, &settings->history, out);
    } else if (solved) {
        u = vector_new(p.op.size);
        solved = (u || NO_MEMORY(r->state)) && solve_steady(&p, u, out);
    }
    free(u);
    element_problem_free(&p);
    return solved;
}

static bool run(const request *r, void *context, grade *at, solution *out)
{

    element_settings *settings = context;
    box_layout *layout = &settings->layout;
    if (at->vary == VARY_STEP) {
        settings->history.step_factor = 0.5;
    } else if (at->vary == VARY_GRID) {
        if (layout->points > FEWEST_ELEMENT_POINTS)
            layout->points -= 1 + layout->points / TRIAL_POINTS_PART;
        settings->history.step_factor = TRIAL_STEP_FACTOR;
    } else if (!layout->fixed) {
        REQUIRE(box_layout_grade(r, at, layout));
        settings->history.step_factor =
            isnan(scheme_number(r->time, WAVE_STEP)) ? 1 / sqrt(at->fineness) : 1;
    }
    REQUIRE(solve_with(r, settings, out));
    at->shared_error = settings->history.error;
    return true;
}

static step_choice choose_steps(const request *r)
{
    if (!r->model->evolves)
        return STEP_NONE;
    if (isnan(scheme_number(r->time, WAVE_STEP)))
        return STEP_OWN;
    return scheme_is(r->time, "rk4") ? STEP_GIVEN : STEP_GIVEN_EXACT;
}

static bool prepare(const request *r, box_layout layout, element_settings *settings, strategy *out)
{
    *settings = (element_settings){.layout = layout, .history = {.step_factor = 1, .shrinkage = 1}};
    REQUIRE(box_layout_read(r, &settings->layout));
    *out = (strategy){.grid = settings->layout.fixed ? GRID_GIVEN : GRID_FREE,
                      .step = choose_steps(r)};
    out->traits = (convergence_traits){.order = SPECTRAL_ORDER,
                                       .work_power = (double)r->model->dimension +
                                                     (r->model->evolves ? 1.5 : 0.5),
                                       .spectral = true,
                                       .keeps_kinks = r->model->evolves};
    return true;
}

static bool prepare_patches(const request *r, void *context, strategy *out)
{
    return prepare(r, (box_layout){.name = "patches"}, context, out);
}

static bool prepare_fourier(const request *r, void *context, strategy *out)
{
    return prepare(r, (box_layout){.name = "fourier", .fourier = true}, context, out);
}

static bool prepare_legendre(const request *r, void *context, strategy *out)
{
    return prepare(r, (box_layout){.name = "legendre"}, context, out);
}

const method fourier_wave_method = {.scheme = &fourier_scheme,
                                    .times = {"polyexp", "rexi", "rk4"},
                                    .fields = &tensor_field_kind,
                                    .shares_ranks = true,
                                    .accepts = fourier_accepts,
                                    .cost = fourier_cost,
                                    .context_size = sizeof(element_settings),
                                    .prepare = prepare_fourier,
                                    .run = run};
const method patches_method = {.scheme = &patches_scheme,
                               .times = {"polyexp", "rexi", "rk4"},
                               .fields = &tensor_field_kind,
                               .shares_ranks = true,
                               .accepts = patches_accepts,
                               .cost = patches_cost,
                               .context_size = sizeof(element_settings),
                               .prepare = prepare_patches,
                               .run = run};
const method legendre_wave_method = {.scheme = &legendre_scheme,
                                     .times = {"polyexp", "rk4"},
                                     .fields = &tensor_field_kind,
                                     .shares_ranks = true,
                                     .accepts = waves_accept,
                                     .cost = legendre_cost,
                                     .context_size = sizeof(element_settings),
                                     .prepare = prepare_legendre,
                                     .run = run};
