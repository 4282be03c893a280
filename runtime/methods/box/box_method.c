/* space = legendre and space = fourier, with time = sdc. */
#include <math.h>

#include "methods/box/box_layout.h"
#include "methods/box/box_pins.h"
#include "methods/box/box_solve.h"
#include "methods/box/box_state.h"
#include "methods/corrections.h"
#include "methods/scheme.h"
#include "model/probe.h"

#define FAR_OUTWEIGHS 500.0 /* a Peclet or Damkohler number at which direct solves are faster */

enum { TRIAL_POINTS_PART = 8 }; /* a coarser trial drops one point, and one more in so many */

typedef struct {
    box_layout layout;
    corrections corrections;
    double fineness; /* of even steps that were not given */
} box_settings;

/* Whether a term that does not separate along the axes far outweighs diffusion across the domain.
 * There are then thin fronts, and alternating directions converge slowly. */
static bool splits_badly(const request *r)
{
    const model *m = r->model;
    const shape *box = &m->problem->domain->shape;
    const linear_form *equation = scalar_equation(m);
    const double length = fmax(box->high[0] - box->low[0], box->high[1] - box->low[1]);
    double diffusion = 0, varying = 0;
    probe p;
    REQUIRE(m->dimension == 2 && m->evolves && probe_inside(r->state, m, 0, &p));
    for (const term *t = equation->terms; t < equation->terms + equation->count; t++) {
        const size_t order = space_order(t->of);
        double size = 0;
        REQUIRE(probe_value(&p, t->coefficient, &size));
        size = fabs(size) / pow(length, (double)order);
        if (order == 2)
            diffusion = fmax(diffusion, size);
        else if (t->of->orders[AXIS_T] == 0 && t->coefficient->uses & (USES_SPACE | USES_UNKNOWN))
            varying = fmax(varying, size);
    }
    return varying > FAR_OUTWEIGHS * diffusion;
}

static double legendre_cost(const request *r)
{
    const double point_work = 5e-7, bad_splitting = 100;
    return predicted_work(r, box_expected_order(r),
                          splits_badly(r) ? bad_splitting * point_work : point_work);
}

/* Elements do as well on a periodic box, and can put an edge where data switch. */
static double fourier_cost(const request *r)
{
    (void)r;
    return INFINITY;
}

static bool fourier_accepts(const request *r, refusal *why)
{
    return legendre_accepts(r, why) && all_axes_periodic(r->model, why) &&
           box_fits_plainly(r->model, why);
}

static bool solve_problem(box_problem *p, box_state *state, box_settings *settings, solution *out)
{
    const request *r = p->request;
    REQUIRE(box_problem_lay_out(p, &settings->layout, out) && box_pins_init(p));
    REQUIRE(p->form.lower ? box_state_init(state, p) : box_problem_discretise(p));
    box_layout_describe(&settings->layout, r->model->dimension, out);
    const evolution *e = p->form.lower ? &state->evolution : &(evolution){.system = &p->system};
    if (!r->model->evolves)
        return box_iterate(p, e, out);
    const double steps =
        corrections_steps(r, &settings->corrections, settings->fineness, p->most_reaction);
    return box_march(p, e, &settings->corrections.rule, (size_t)steps, &(bool){false}, out);
}

static bool solve_with(const request *r, box_settings *settings, solution *out)
{
    box_problem p;
    box_state state = {.problem = NULL};
    const bool solved = box_problem_read(&p, r, true) && solve_problem(&p, &state, settings, out);
    box_state_free(&state);
    box_problem_free(&p);
    return solved;
}

static bool solve_at(const request *r, box_settings *settings, grade *at, solution *out)
{
    box_layout *layout = &settings->layout;
    if (!layout->fixed)
        REQUIRE(box_splits_elements(r, layout) ? box_layout_adapt(r, at, layout)
                                               : box_layout_grade(r, at, layout));
    settings->fineness = layout->adapts ? sqrt(at->fineness) : at->fineness;
    REQUIRE(solve_with(r, settings, out));
    at->last |= layout->finest;
    /* A repeat of this run keeps its elements. */
    layout->before = layout->adapts ? (const tensor_field *)out->field : NULL;
    layout->threshold = INFINITY;
    return true;
}

static bool run(const request *r, void *context, grade *at, solution *out)
{
    if (at->vary == VARY_NOTHING)
        return solve_at(r, context, at, out);
    box_settings varied = *(const box_settings *)context;
    const size_t points = varied.layout.points;
    if (at->vary == VARY_STEP)
        varied.corrections.steps *= 2;
    else if (points > FEWEST_ELEMENT_POINTS)
        varied.layout.points = points - 1 - points / TRIAL_POINTS_PART;
    else /* it can have no fewer, so it takes one more */
        varied.layout.points = FEWEST_ELEMENT_POINTS + 1;
    return solve_with(r, &varied, out);
}

static convergence_traits traits_of(const request *r, const box_settings *settings,
                                    step_choice step)
{
    const double dimension = (double)r->model->dimension;
    if (!settings->layout.fixed && box_splits_elements(r, &settings->layout))
        return (convergence_traits){.order = SPLITTING_ORDER, .work_power = dimension / 2};
    return (convergence_traits){
        .order = step == STEP_FREE ? (double)settings->corrections.rule.order : SPECTRAL_ORDER,
        .work_power = settings->layout.fixed ? 1 : dimension + 0.5,
        .spectral = step != STEP_FREE};
}

static bool prepare(const request *r, box_layout layout, box_settings *settings, strategy *out)
{
    *settings = (box_settings){.layout = layout, .fineness = 1};
    REQUIRE(box_layout_read(r, &settings->layout));
    REQUIRE(!r->model->evolves || corrections_read(r, &settings->corrections));
    *out = (strategy){.grid = settings->layout.fixed ? GRID_GIVEN : GRID_FREE,
                      .step = r->model->evolves ? corrections_choice(&settings->corrections)
                                                : STEP_NONE,
                      .tightens = true,
                      .grid_follows_step = true};
    out->traits = traits_of(r, settings, out->step);
    return true;
}

static bool prepare_legendre(const request *r, void *context, strategy *out)
{
    return prepare(r, (box_layout){.name = "legendre"}, context, out);
}

static bool prepare_fourier(const request *r, void *context, strategy *out)
{
    return prepare(r, (box_layout){.name = "fourier", .fourier = true}, context, out);
}

const method legendre_method = {.scheme = &legendre_scheme,
                                .times = {"sdc"},
                                .fields = &tensor_field_kind,
                                .accepts = legendre_accepts,
                                .cost = legendre_cost,
                                .context_size = sizeof(box_settings),
                                .prepare = prepare_legendre,
                                .run = run};
const method fourier_method = {.scheme = &fourier_scheme,
                               .times = {"sdc"},
                               .fields = &tensor_field_kind,
                               .accepts = fourier_accepts,
                               .cost = fourier_cost,
                               .context_size = sizeof(box_settings),
                               .prepare = prepare_fourier,
                               .run = run};
