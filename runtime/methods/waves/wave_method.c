/* space = patches, and waves with space = fourier or legendre; time = rexi, polyexp or rk4. */
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "builtins/schemes.h"
#include "interp/builtin.h"
#include "methods/waves/wave_march.h"
#include "model/second_order.h"
#include "plan/refine.h"
#include "values/solution.h"

static bool water_fits(const model *m, refusal *why)
{
    water_form water;
    const shape *box = &m->problem->domain->shape;
    REQUIRE(water_read(m, &water, why));
    return (box->kind == SHAPE_BOX && box->periodic[0] && box->periodic[1]) ||
           REFUSE(why, m->equations[0]->line->span,
                  "shallow water needs a rectangle with periodic = true");
}

static bool waves_accept(const request *r, refusal *why)
{
    const model *m = r->model;
    if (m->problem->unknown_count > 1)
        return water_fits(m, why);
    if (m->time_order[0] < 2)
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
    const linear_form *equation = r->model->equations[0];
    REQUIRE(all_axes_periodic(r->model, why) && waves_accept(r, why));
    for (size_t i = 0; scheme_is(r->time, "rexi") && i < equation->count; i++)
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
    const shape *box = &m->problem->domain->shape;
    const double centre[AXES] = {(box->low[0] + box->high[0]) / 2,
                                 (box->low[1] + box->high[1]) / 2};
    double reaction = 0, diffusion = 1;
    for (const term *t = m->equations[0]->terms;
         t < m->equations[0]->terms + m->equations[0]->count; t++)
        if ((space_order(t->of) == 0 || t->of->orders[0] == 2) &&
            formula_evaluate(t->coefficient, centre, t->of->orders[0] ? &diffusion : &reaction,
                             &(stray_point){0}) != SOLVER_OK)
            return true;
    return !m->evolves &&
           !(reaction / diffusion * (box->high[0] - box->low[0]) * (box->high[1] - box->low[1]) >
             200);
}

static bool solve_steady(element_problem *p, double *u, solution *out)
{
    const request *r = p->box.request;
    REQUIRE(element_problem_dissect(p));
    const double bytes = p->solver->shared_bytes + r->solver.threads * p->solver->building_bytes +
                         8 * (double)p->solver->factor_size;
    if (bytes > 0.8 * memory_available(r->state))
        return FAIL(
            r->state, r->span,
            "the grid is too large: its factors need %.3g GB of memory, and there is %.3g GB",
            bytes / 1e9, memory_available(r->state) / 1e9);
    explain(r, "run: %s, on %zu points, in %.3g GB", out->method, out->field->unknowns,
            bytes / 1e9);
    out->work = bytes / 5e7;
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

static bool solve_share(const request *r, void *context, solution *out)
{
    element_settings *settings = context;
    element_problem p;
    double *u = NULL;
    bool solved = element_problem_init(&p, r, &settings->layout, out);
    box_layout_describe(&settings->layout, r->model->dimension, out);
    if (solved && r->model->evolves)
        solved = wave_solve(&p, &settings->history, out);
    else if (solved)
        solved = ((u = vector_new(p.op.size)) || NO_MEMORY(r->state)) && solve_steady(&p, u, out);
    free(u);
    element_problem_free(&p);
    return solved;
}

static bool solve_with(const request *r, void *context, solution *out)
{
    return run_together(r, solve_share, context, out);
}

static bool solve_at(const request *r, void *context, grade *at, solution *out)
{
    element_settings *settings = context;
    REQUIRE(box_layout_grade(r, at, &settings->layout));
    settings->history.haste = isnan(scheme_number(r->time, WAVE_STEP)) ? 1 / sqrt(at->fineness) : 1;
    return solve_with(r, settings, out);
}

static bool add_shared_error(const request *r, double shared, solution *out)
{
    if (out->error <= r->tolerance && shared > fmax(r->tolerance, 1e-10))
        plan_warn(r, r->span, "the estimated error is %.1e with %s, from the scheme in time",
                  shared, out->method);
    out->error = fmin(fmax(out->error, shared), 1);
    return true;
}

static bool run(const request *r, const char *name, solution *out)
{
    element_settings settings = {{name, .fourier = strcmp(name, "fourier") == 0}, {1, 1}};
    const bool step_given = !isnan(scheme_number(r->time, WAVE_STEP));
    REQUIRE(box_layout_read(r, &settings.layout));
    if (settings.layout.fixed) {
        REQUIRE(solve_with(r, &settings, out));
        if (!r->model->evolves || step_given || r->state->check)
            return true;
        settings.layout.points -= settings.layout.points > 3 ? 1 + settings.layout.points / 16 : 0;
        settings.history.haste = 1.2;
        const double shared = settings.history.error;
        return estimate_by_trial(r, solve_with, &settings, out) && add_shared_error(r, shared, out);
    }
    const double power = (double)r->model->dimension + (r->model->evolves ? 1.5 : 0.5);
    REQUIRE(refine_to_tolerance(
                r,
                &(refinement){solve_at,
                              &settings,
                              {12, power, .spectral = true, .keeps_kinks = r->model->evolves}},
                out) &&
            add_shared_error(r, settings.history.error, out));
    if (!step_given || !scheme_is(r->time, "rk4") || r->state->check || out->error > r->tolerance)
        return true;
    /* All those runs took the same step, so none of them shows its error. */
    settings.history.haste = 0.5;
    return add_error_of_trial(r, solve_with, &settings, out);
}

static bool run_patches(const request *r, solution *out)
{
    return run(r, "patches", out);
}

static bool run_fourier(const request *r, solution *out)
{
    return run(r, "fourier", out);
}

static bool run_legendre(const request *r, solution *out)
{
    return run(r, "legendre", out);
}

const method fourier_wave_method = {
    "fourier", {"polyexp", "rexi", "rk4"}, fourier_accepts, run_fourier, suits_elements_better};
const method patches_method = {
    "patches", {"polyexp", "rexi", "rk4"}, patches_accepts, run_patches, suits_iteration};
const method legendre_wave_method = {"legendre", {"polyexp", "rk4"}, waves_accept, run_legendre};
