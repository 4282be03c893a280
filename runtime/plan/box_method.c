/* space = legendre and space = fourier, with time = sdc. */
#include <math.h>
#include <string.h>

#include "builtins/schemes.h"
#include "plan/box_solve.h"
#include "plan/corrections.h"

enum { DEFAULT_STEPS = 16 };

typedef struct {
    box_layout layout;
    sdc_rule rule;
    double steps; /* NaN for the default */
    bool unresolved;
} box_settings;

static bool legendre_accepts(const request *r, refusal *why)
{
    REQUIRE(box_fits(r->model, why));
    return r->model->time_order[0] < 2 ||
           REFUSE(why, r->model->equations[0]->line->span, "it is a wave equation");
}

static bool fourier_accepts(const request *r, refusal *why)
{
    return legendre_accepts(r, why) && all_axes_periodic(r->model, why);
}

static bool solve_problem(box_problem *p, box_settings *settings, solution *out)
{
    const request *r = p->request;
    REQUIRE(box_problem_lay_out(p, &settings->layout, out) && box_problem_discretise(p));
    if (r->model->evolves && isnan(settings->steps))
        settings->steps = fmax(DEFAULT_STEPS, 2 * ceil(2 * request_span(r) * p->most_reaction));
    if (settings->steps > 1e12)
        return FAIL(r->state, r->span, "this run would take too many steps: %.3g", settings->steps);
    box_layout_describe(&settings->layout, r->model->dimension, out);
    out->setup_seconds = wall_seconds() - r->started;
    if (!r->model->evolves)
        return box_iterate(p, out);
    out->steps = (size_t)settings->steps;
    return box_march(p, &settings->rule, out->steps, &settings->unresolved, out);
}

static bool solve_with(const request *r, void *settings, solution *out)
{
    box_problem p;
    const bool solved = box_problem_read(&p, r) && solve_problem(&p, settings, out);
    box_problem_free(&p);
    return solved;
}

static bool run(const request *r, bool fourier, solution *out)
{
    const double step = scheme_number(r->time, SDC_STEP);
    const double span = request_span(r);
    box_settings settings = {{fourier ? "fourier" : "legendre", .fourier = fourier},
                             .steps = ceil(span / step * (1 - 1e-9))};
    REQUIRE(box_layout_read(r, &settings.layout));
    corrections c;
    REQUIRE(corrections_read(r, &c));
    sdc_scheme_rule(r->time, USUAL_SDC_ORDER, &settings.rule);
    const bool fixed = settings.layout.fixed && (!r->model->evolves || !isnan(step));
    REQUIRE(solve_with(r, &settings, out));
    out->error = fixed ? NAN : 1;
    if (fixed || settings.unresolved || r->state->check || settings.layout.points < 4)
        return true;
    settings.layout.points -= settings.layout.points / 4;
    settings.steps = r->model->evolves ? settings.steps > 1 ? ceil(settings.steps / 2) : 2 : NAN;
    return estimate_by_trial(r, solve_with, &settings, out);
}

static bool run_legendre(const request *r, solution *out)
{
    return run(r, false, out);
}

static bool run_fourier(const request *r, solution *out)
{
    return run(r, true, out);
}

const method legendre_method = {"legendre", {"sdc"}, legendre_accepts, run_legendre};
const method fourier_method = {"fourier", {"sdc"}, fourier_accepts, run_fourier};
