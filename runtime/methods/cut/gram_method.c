/* space = gram, with time = sdc, rk4 or adi. */
#include <math.h>

#include "formula/walk.h"
#include "methods/corrections.h"
#include "methods/cut/cut_adi.h"
#include "methods/cut/cut_layout.h"
#include "methods/cut/gram_grids.h"
#include "methods/cut/gram_solve.h"
#include "methods/cut/gram_waves.h"
#include "methods/cut/wall_check.h"
#include "methods/method.h"
#include "methods/scheme.h"
#include "model/smooth.h"
#include "values/solution.h"

#define TRIAL_COARSENING 1.3
#define RK4_ORDER 4.0
#define ADAPTIVE_STEP_POWER 0.3 /* of the fineness, by which the count of such steps grows */

#define ADI_FIRST_STEPS 0.25 /* of the usual count, as refinement will add more */
#define ADI_WORK 1e-8        /* nominal seconds for a point and a step */

/* The error in space is of order 8, and that of rk4 only of order 4. So the step falls short of its
 * stability limit by the eighth root of the tolerance, between these two. */
#define FULL_STEP_TOLERANCE 1e-4
#define SHORTEST_STEP_TOLERANCE 1e-12

typedef struct {
    second_order equation;
    wall_check walls;
    bool fixed_spacing, fixed_step, adi;
    double spacing, steps; /* as given, or for the first run; NaN for the usual steps */
    double step_factor;    /* multiplies steps that are not given */
    size_t runs;
    corrections corrections;
    double fineness;
    bool cuts_jumps;
} gram_settings;

static bool wave_condition_fits(const linear_form *form, refusal *why)
{
    if (!is_boundary_line(form->line) || !form_is_flux(form))
        return true;
    for (size_t i = 0; i < form->count; i++)
        if (form->terms[i].coefficient->uses & (USES_TIME | USES_UNKNOWN))
            return REFUSE(why, form->line->span,
                          "a wave's flux condition must be linear, with coefficients that do "
                          "not depend on t");
    return true;
}

static bool accepts(const request *r, refusal *why)
{
    const model *m = r->model;
    REQUIRE(scheme_is(r->time, "adi") ? cut_fits(m, why) : second_order_fits(m, why));
    for (size_t i = 0; model_time_order(m) == 2 && i < m->problem->line_count; i++)
        REQUIRE(wave_condition_fits(&m->forms[i], why));
    if (model_time_order(m) == 2 && scheme_is(r->time, "sdc"))
        return REFUSE(why, model_equation_span(m),
                      "it is a wave equation, for which it has rk4 and adi");
    return model_time_order(m) != 1 || !scheme_is(r->time, "rk4") ||
           REFUSE(why, model_equation_span(m),
                  "it is not a wave equation, and diffusion is too stiff for rk4");
}

/* Corners and jumps bring the order down to about 1. */
static double cost(const request *r)
{
    const double rough_order = 1, point_work = 2e-6;
    const shape *s = &r->model->problem->domain->shape;
    const bool rounded = s->kind == SHAPE_ELLIPSOID || s->kind == SHAPE_REGION ||
                         (s->kind == SHAPE_OUTLINE && s->outline.path.position);
    const bool smooth = rounded && !(scalar_equation(r->model)->line->residual->uses & USES_JUMP);
    return predicted_work(r, smooth ? GRAM_ORDER : rough_order, point_work);
}

static bool march_by_adi(gram_problem *p, const gram_settings *settings, solution *out)
{
    const double steps =
        isnan(settings->steps)
            ? ceil(cut_adi_usual_steps(&p->cut) * ADI_FIRST_STEPS * settings->fineness)
            : settings->steps;
    out->work +=
        steps * pow((double)settings->runs, 2) * line_system_size(&p->cut.system) * ADI_WORK;
    return cut_adi_solve(&p->cut, steps, settings->runs, out);
}

/* On a given grid, only the step follows the fineness. */
static double rk4_step_factor(const gram_settings *settings)
{
    if (settings->fixed_step)
        return 1;
    return settings->step_factor / (settings->fixed_spacing ? settings->fineness : 1);
}

static bool solve_problem(gram_problem *p, const gram_settings *settings, solution *out)
{
    const request *r = p->cut.request;
    if (!r->model->evolves)
        return gram_steady(p, out);
    if (settings->adi)
        return march_by_adi(p, settings, out);
    if (p->purpose == GRAM_EXPLICIT)
        return gram_waves(p, settings->steps, rk4_step_factor(settings), out);
    return gram_heat(p, &settings->corrections.rule,
                     (size_t)corrections_steps(r, &settings->corrections, settings->fineness,
                                               p->cut.most_reaction),
                     out);
}

/* Differences see no flux through such a jump, and converge to another solution. */
static bool conductivity_jumps_with_unknown(const model *m)
{
    const linear_form *equation = scalar_equation(m);
    bool found = false;
    for (size_t j = 0; j < equation->flux_count; j++) {
        formula_walk walk;
        found |= !walk_formula(equation->fluxes[j], &walk);
        for (size_t i = 0; i < walk.count; i++) {
            const formula *node = walk.steps[i].node;
            const bool steps = node->op == F_SELECT || node->op == F_SIGN || node->op == F_FLOOR;
            found |= steps && node->uses & USES_JUMP && node->operands[0]->uses & USES_UNKNOWN;
        }
        free(walk.steps);
    }
    return found;
}

static bool solve_with(const request *r, gram_settings *settings, solution *out)
{
    const bool waves = settings->equation.time_order == 2 && !settings->adi;
    const double spacing = settings->spacing / (settings->fixed_spacing ? 1 : settings->fineness);
    request own = *r;
    smooth_model smooth;
    second_order equation;
    gram_problem p = {.grid = NULL};
    own.solver.context = &own;
    bool solved = model_smooth(r->state, r->model, spacing, &smooth);
    own.model = smooth.model.smoothed ? &smooth.model : r->model;
    if (solved && smooth.model.smoothed)
        explain(r, "jumps: spread over a few cells, which lowers the order");
    if (solved && smooth.in_flux && settings->fixed_spacing)
        plan_warn(r, model_equation_span(r->model),
                  "a conductivity that jumps is spread over a few cells, so the error is of first "
                  "order in h");
    if (conductivity_jumps_with_unknown(r->model))
        plan_warn(r, model_equation_span(r->model),
                  "a conductivity that jumps with %s is beyond gram, so the error may be far above "
                  "its estimate; smooth the jump%s",
                  scalar_name(r->model),
                  r->model->dimension == 2 ? ", or use space = elements()" : "");
    const gram_purpose purpose = waves ? GRAM_EXPLICIT : GRAM_IMPLICIT;
    solved = solved && second_order_read(r->state, own.model, &equation) &&
             gram_problem_init(&p, &own, &equation, &settings->walls, spacing, purpose, out);
    if (solved && p.cut.system.team && gram_needs_direct_solve(&p)) { /* which is not shared */
        gram_problem_free(&p);
        solutions_empty(out);
        own.solver.team = NULL;
        own.trial = true; /* as it has said what it had to */
        solved = gram_problem_init(&p, &own, &equation, &settings->walls, spacing, purpose, out);
        own.trial = r->trial;
    }
    solved = solved && solve_problem(&p, settings, out) && cut_problem_gather(&p.cut);
    gram_problem_free(&p);
    smooth_model_free(&smooth);
    return solved;
}

static bool run(const request *r, void *context, grade *at, solution *out)
{
    gram_settings *settings = context;
    const gram_settings latest = *settings;
    if (at->vary == VARY_NOTHING)
        settings->fineness = at->fineness;
    if (at->vary == VARY_GRID)
        settings->spacing *= TRIAL_COARSENING;
    if (at->vary == VARY_STEP) {
        settings->steps *= 2;
        settings->corrections.steps *= 2;
    }
    const bool solved = solve_with(r, settings, out);
    settings->steps = latest.steps;
    settings->corrections.steps = latest.corrections.steps;
    if (!solved || settings->fixed_spacing || r->state->check)
        return solved;
    return gram_sure_order(r, &settings->walls, settings->cuts_jumps, out, &at->sure_order);
}

static bool read_settings(const request *r, gram_settings *out)
{
    *out = (gram_settings){
        .spacing = scheme_number(r->space, FC_SPACING), .steps = NAN, .fineness = 1};
    REQUIRE(second_order_read(r->state, r->model, &out->equation));
    out->adi = scheme_is(r->time, "adi");
    out->fixed_spacing = !isnan(out->spacing);
    const double tightness = fmax(r->tolerance, SHORTEST_STEP_TOLERANCE) / FULL_STEP_TOLERANCE;
    out->step_factor = fmin(pow(tightness, 1.0 / 8), 1);
    if (out->adi)
        cut_adi_read(r, &out->equation, &out->steps, &out->runs);
    else if (out->equation.time_order == 2)
        out->steps = request_steps(r, scheme_number(r->time, WAVE_STEP));
    else if (r->model->evolves)
        REQUIRE(corrections_read(r, &out->corrections));
    out->fixed_step = !isnan(out->steps) || out->corrections.fixed;
    return out->fixed_spacing || gram_first_spacing(r, &out->spacing);
}

static step_choice choose_steps(const request *r, const gram_settings *settings)
{
    if (!r->model->evolves)
        return STEP_NONE;
    if (settings->fixed_step)
        return STEP_GIVEN;
    const bool corrects = settings->corrections.rule.stages > 0;
    return corrects ? corrections_choice(&settings->corrections) : STEP_FREE;
}

static bool prepare(const request *r, void *context, strategy *out)
{
    gram_settings *settings = context;
    REQUIRE(read_settings(r, settings));
    const bool free_grid = !settings->fixed_spacing;
    *out = (strategy){.grid = free_grid ? GRID_FREE : GRID_GIVEN,
                      .step = choose_steps(r, settings),
                      .tightens = true,
                      .grid_follows_step = true};
    out->traits =
        (convergence_traits){.order = free_grid ? GRAM_ORDER : RK4_ORDER,
                             .work_power = out->step == STEP_FREE ? 1 : ADAPTIVE_STEP_POWER,
                             .wavers = free_grid,
                             .keeps_kinks = settings->equation.time_order == 2};
    if (settings->adi && out->step == STEP_FREE)
        out->traits.order = 2 * (double)settings->runs / (double)settings->equation.time_order;
    if (!free_grid)
        return true;
    out->traits.work_power += (double)r->model->dimension;
    return gram_allow_for_jumps(r, settings->spacing, &out->traits, &settings->cuts_jumps);
}

static bool inspect(const request *r, void *context, const solution *s, size_t snapshot,
                    inspection *out)
{
    return wall_inspect(r, &((gram_settings *)context)->walls, s, snapshot, out);
}

static void release(void *context)
{
    free(((gram_settings *)context)->walls.probes.items);
}

const builtin gram_scheme = {
    .name = "gram", .parameters = {"h"}, .run = cut_scheme_new, .variant = SCHEME_SPACE};

const method gram_method = {.scheme = &gram_scheme,
                            .times = {"sdc", "rk4", "adi"},
                            .fields = &grid_field_kind,
                            .shares_ranks = true,
                            .accepts = accepts,
                            .cost = cost,
                            .context_size = sizeof(gram_settings),
                            .prepare = prepare,
                            .run = run,
                            .inspect = inspect,
                            .release = release};
