/* space = legendre and space = fourier, with time = sdc. */
#include <math.h>

#include "builtins/schemes.h"
#include "model/second_order.h"
#include "plan/box_solve.h"

enum { DEFAULT_STEPS = 16 };

typedef struct {
    box_layout layout;
    sdc_rule rule;
    double steps; /* NaN for the default */
    bool unresolved;
} box_settings;

static bool legendre_accepts(const model *m, refusal *why)
{
    if (m->problem->domain->shape.kind != SHAPE_BOX)
        return REFUSE(why, m->problem->span, "its domain is not an interval, a rectangle or a box");
    REQUIRE(second_order_fits(m, why));
    if (m->time_order[0] > 1)
        return REFUSE(why, m->equations[0]->line->span, "it is a wave equation");
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        if (form->nonlinear)
            return REFUSE(why, form->line->span, "it is nonlinear");
        if (form->line->where)
            return REFUSE(why, form->line->span,
                          "a condition has a 'where', and each face must have one condition");
    }
    return true;
}

static bool fourier_accepts(const model *m, refusal *why)
{
    REQUIRE(legendre_accepts(m, why));
    for (size_t k = 0; k < m->dimension; k++)
        if (!m->problem->domain->shape.periodic[k])
            return REFUSE(why, m->problem->span, "its axis %c is not periodic", "xyz"[k]);
    return true;
}

static void describe(const box_problem *p, const box_settings *settings, solution *out)
{
    const request *r = p->request;
    const size_t dimension = r->model->dimension;
    message name = {.length = 0};
    message_add(&name, settings->layout.fourier ? "fourier(" : "legendre(elements = [");
    for (size_t k = 0; k < dimension && !settings->layout.fourier; k++)
        message_add(&name, "%zu%s", settings->layout.elements[k], k + 1 < dimension ? ", " : "], ");
    message_add(&name, "points = %zu)", settings->layout.points);
    if (r->model->evolves)
        message_add(&name, " and sdc(order = %zu, step = %g)", settings->rule.order,
                    (r->times[r->time_count - 1] - r->model->start) / settings->steps);
    (void)snprintf(out->method, sizeof out->method, "%.150s", name.text);
    explain(r, "run: %s, on %zu points", out->method, p->system.points);
}

static bool solve_problem(box_problem *p, box_settings *settings, solution *out)
{
    const request *r = p->request;
    REQUIRE(box_problem_lay_out(p, &settings->layout, out) && box_problem_discretise(p));
    if (r->model->evolves && isnan(settings->steps))
        settings->steps =
            fmax(DEFAULT_STEPS,
                 2 * ceil(2 * (r->times[r->time_count - 1] - r->model->start) * p->most_reaction));
    if (settings->steps > 1e12)
        return FAIL(r->state, r->span, "this run would take too many steps: %.3g", settings->steps);
    describe(p, settings, out);
    out->setup_seconds = wall_seconds() - r->started;
    if (!r->model->evolves)
        return box_iterate(p, &out->steps);
    out->steps = (size_t)settings->steps;
    return box_march(p, &settings->rule, out->steps, &settings->unresolved);
}

static bool solve_with(const request *r, void *settings, solution *out)
{
    box_problem p;
    const bool solved = box_problem_read(&p, r) && solve_problem(&p, settings, out);
    box_problem_free(&p);
    return solved;
}

static bool read_elements(const request *r, box_layout *layout)
{
    const shape *box = &r->model->problem->domain->shape;
    const value given = r->space && !layout->fourier ? r->space->arguments[LEGENDRE_ELEMENTS]
                                                     : (value){VALUE_NOTHING};
    if (given.kind == VALUE_LIST && given.list->count != box->dimension)
        return FAIL(r->state, r->span, "'elements' has %zu counts, but the domain is %zuD",
                    given.list->count, box->dimension);
    double longest = 0;
    for (size_t k = 0; k < box->dimension; k++)
        longest = fmax(longest, box->high[k] - box->low[k]);
    for (size_t k = 0; k < box->dimension; k++) {
        const double usual = (box->dimension == 1   ? 32
                              : box->dimension == 2 ? 8
                                                    : 3) *
                             sqrt((box->high[k] - box->low[k]) / longest);
        const double count = given.kind == VALUE_LIST     ? given.list->items[k].number
                             : given.kind == VALUE_NUMBER ? given.number
                                                          : fmax(2, round(usual));
        layout->elements[k] = layout->fourier ? 1 : (size_t)count;
    }
    return true;
}

static bool run(const request *r, bool fourier, solution *out)
{
    const size_t dimension = r->model->dimension;
    const double points = scheme_number(r->space, fourier ? FOURIER_POINTS : LEGENDRE_POINTS),
                 step = scheme_number(r->time, SDC_STEP);
    const double span = r->time_count ? r->times[r->time_count - 1] - r->model->start : 0;
    box_settings settings = {{.fourier = fourier}, .steps = ceil(span / step * (1 - 1e-9))};
    settings.layout.points = !isnan(points)  ? (size_t)points
                             : fourier       ? (size_t)256 >> dimension
                             : dimension < 3 ? 12
                                             : 9;
    sdc_scheme_rule(r->time, &settings.rule);
    double place = 0;
    const double worst = r->model->evolves ? sdc_worst_amplification(&settings.rule, &place) : 0;
    if (worst > 1 + 1e-6)
        return FAIL(r->state, r->span,
                    "this order and family of nodes are unstable for diffusion: a mode with step * "
                    "rate = %.3g grows %.3g times in a step",
                    place, worst) ||
               NOTE(r->state, "use nodes = \"radau\", or a lower order");
    const bool fixed = !isnan(points) && (!r->model->evolves || !isnan(step));
    REQUIRE(read_elements(r, &settings.layout) && solve_with(r, &settings, out));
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
