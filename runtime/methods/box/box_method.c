/* space = legendre and space = fourier, with time = sdc. */
#include <math.h>

#include "builtins/schemes.h"
#include "methods/box/box_pins.h"
#include "methods/box/box_solve.h"
#include "methods/box/box_state.h"
#include "methods/corrections.h"

typedef struct {
    box_layout layout;
    corrections corrections;
    double fineness; /* of even steps that were not given */
} box_settings;

/* Whether the formula switches along a slanted or curved line, or one that moves. */
static bool switches_obliquely(const formula *f)
{
    return f && f->uses & USES_JUMP && f->uses & USES_SLANT;
}

static bool legendre_accepts(const request *r, refusal *why)
{
    const model *m = r->model;
    const linear_form *equation = m->equations[0];
    REQUIRE(box_fits(m, why));
    if (m->time_order[0] == 2)
        return REFUSE(why, equation->line->span, "it is a wave equation");
    for (const term *t = equation->terms; t < equation->terms + equation->count; t++)
        if (space_order(t->of) == 2 && t->coefficient->uses & USES_DERIVATIVE)
            return REFUSE(why, equation->line->span,
                          "its conductivity depends on a derivative of %s", t->of->name);
    for (const problem_line *line = m->problem->lines;
         line < m->problem->lines + m->problem->line_count; line++)
        if (switches_obliquely(line->where))
            return REFUSE(why, line->span,
                          "this 'where' does not end on planes x, y or z = constant");
    return true;
}

/* A cut grid spreads such a jump over a few cells, which converges more steadily. */
static bool has_oblique_jump(const model *m)
{
    return switches_obliquely(m->equations[0]->line->residual) ||
           switches_obliquely(m->initial[0][0].state);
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
    const evolution *e = p->form.lower ? &state->evolution : &(evolution){&p->system};
    if (!r->model->evolves)
        return box_iterate(p, e, out);
    const double steps =
        corrections_steps(r, &settings->corrections, settings->fineness, p->most_reaction);
    return box_march(p, e, &settings->corrections.rule, (size_t)steps, &(bool){false}, out);
}

static bool solve_with(const request *r, void *settings, solution *out)
{
    box_problem p;
    box_state state = {.problem = NULL};
    const bool solved = box_problem_read(&p, r, true) && solve_problem(&p, &state, settings, out);
    box_state_free(&state);
    box_problem_free(&p);
    return solved;
}

static bool splits_elements(const request *r, const box_layout *layout)
{
    return !layout->fourier &&
           (!r->space || r->space->arguments[LEGENDRE_ELEMENTS].kind == VALUE_NOTHING);
}

static bool solve_at(const request *r, void *context, grade *at, solution *out)
{
    box_settings *settings = context;
    box_layout *layout = &settings->layout;
    if (!layout->fixed)
        REQUIRE(splits_elements(r, layout) ? box_layout_adapt(r, at, layout)
                                           : box_layout_grade(r, at, layout));
    settings->fineness = layout->adapts ? sqrt(at->fineness) : at->fineness;
    REQUIRE(solve_with(r, settings, out));
    at->last |= layout->finest;
    /* A repeat of this run keeps its elements. */
    layout->before = layout->adapts ? (const tensor_field *)out->field : NULL;
    layout->threshold = INFINITY;
    return true;
}

static bool solve_with_half_step(const request *r, void *context, solution *out)
{
    box_settings settings = *(const box_settings *)context;
    settings.corrections.steps *= 2;
    return solve_with(r, &settings, out);
}

static bool run(const request *r, bool fourier, solution *out)
{
    box_settings settings = {{fourier ? "fourier" : "legendre", .fourier = fourier}, .fineness = 1};
    const corrections *time = &settings.corrections;
    REQUIRE(box_layout_read(r, &settings.layout) &&
            (!r->model->evolves || corrections_read(r, &settings.corrections)));
    const bool steps_refine = r->model->evolves && !time->fixed && !sdc_rule_adapts(&time->rule),
               adapts = !settings.layout.fixed && splits_elements(r, &settings.layout);
    const double dimension = (double)r->model->dimension;
    const refinement how = {solve_at,
                            &settings,
                            {adapts         ? 3
                             : steps_refine ? (double)time->rule.order
                                            : 12,
                             settings.layout.fixed ? 1
                             : adapts              ? dimension / 2
                                                   : dimension + 0.5,
                             .spectral = !adapts && !steps_refine},
                            true};
    if (!settings.layout.fixed)
        return time->fixed ? refine_with_fixed_step(r, &how, solve_with_half_step, out)
                           : refine_to_tolerance(r, &how, out);
    REQUIRE(steps_refine ? refine_to_tolerance(r, &how, out) : solve_with(r, &settings, out));
    if (!r->model->evolves || time->fixed || r->state->check || out->error > r->tolerance)
        return true;
    const size_t points = settings.layout.points; /* which no run so far has varied */
    settings.layout.points = points > 3 ? points - 1 - points / 8 : 4;
    return add_error_of_trial(r, solve_with, &settings, out);
}

static bool run_legendre(const request *r, solution *out)
{
    return run(r, false, out);
}

static bool run_fourier(const request *r, solution *out)
{
    return run(r, true, out);
}

const method legendre_method = {
    "legendre", {"sdc"}, legendre_accepts, run_legendre, has_oblique_jump};
const method fourier_method = {"fourier", {"sdc"}, fourier_accepts, run_fourier};
