#include "methods/box/box_solve.h"

#include <math.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "methods/box/box_pins.h"
#include "methods/corrections.h"
#include "methods/iterate.h"
#include "values/solution.h"

static bool store_kept(box_problem *p, double *const *kept)
{
    const request *r = p->request;
    for (size_t i = 0; i < r->time_count; i++)
        REQUIRE(box_problem_store(p, i, r->times[i], kept[i]));
    if (r->times[0] != r->model->start)
        return true;
    /* The first snapshot is the initial state as given, on the faces too. */
    const initial_data *given = scalar_initial(r->model, 0);
    const tensor_view nodes = {.grid = &p->field->grid,
                               .kinds = {VIEW_NODES, VIEW_NODES, VIEW_NODES}};
    double *values = NULL;
    const bool sampled = box_sample(
        p,
        (named_formula){.formula = given->state, .what = "the initial state", .span = given->span},
        nodes, NULL, 0, &values);
    if (sampled)
        view_place(&nodes, values, p->field->values);
    free(values);
    return sampled;
}

bool box_march(box_problem *p, const evolution *e, const sdc_rule *rule, size_t steps,
               bool *unresolved, solution *out)
{
    const request *r = p->request;
    formula_pool *pool = &r->state->formulas;
    const initial_data *given = scalar_initial(r->model, 0);
    REQUIRE(corrections_check(r, steps, p->most_reaction, unresolved));

    double *initial = NULL, *storage = vector_new(r->time_count * p->system.points);
    double **kept = calloc(r->time_count, sizeof(double *));
    for (size_t i = 0; storage && kept && i < r->time_count; i++)
        kept[i] = storage + i * p->system.points;
    /* Weighting by the mass keeps the heat content right where two materials meet. */
    const formula *mass = p->form.mass->uses & USES_UNKNOWN ? NUMBER(1) : p->form.mass;
    const tensor_view unknowns = {.grid = &p->field->grid};
    sdc_problem march = {.rule = rule,
                         .steps = steps,
                         .kept = kept,
                         .smoothing = !e->rate && p->most_reaction <= 0 && !p->drifts};
    bool marched =
        ((storage && kept) || NO_MEMORY(r->state)) &&
        box_sample_into(p,
                        (named_formula){.formula = mass, .what = "a coefficient", .span = p->span},
                        unknowns, NULL, r->model->start, storage) &&
        box_sample(p,
                   (named_formula){.formula = TIMES(mass, given->state),
                                   .what = "the initial state",
                                   .span = given->span},
                   unknowns, storage, r->model->start, &initial) &&
        box_problem_store(p, 0, r->times[r->time_count - 1], initial);
    if (marched)
        box_pins_clear(p, initial);
    march.initial = initial;
    marched = marched && corrections_march_lines(r, e, &march, out) &&
              (r->state->check || store_kept(p, kept));
    free(initial);
    free(storage);
    free(kept);
    return marched;
}

/* Without a guess, the mean of the values that faces give, if any do. */
static bool sample_guess(box_problem *p, double *u)
{
    const request *r = p->request;
    double sum = 0, count = 0;
    for (size_t face = 0; !r->guesses[SCALAR_UNKNOWN] && face < 2 * p->system.dimension; face++) {
        const face_condition *c = &p->faces[face / 2][face % 2];
        const tensor_view view = box_face_view(p, face, VIEW_UNKNOWNS);
        REQUIRE(!c->dirichlet || box_sample_into(p,
                                                 (named_formula){.formula = c->datum,
                                                                 .what = "the boundary value",
                                                                 .span = c->span},
                                                 view, NULL, 0, u));
        for (size_t i = 0; c->dirichlet && i < view_size(&view); i++, count++)
            sum += u[i];
    }
    if (!r->guesses[SCALAR_UNKNOWN] && p->pins.weights)
        REQUIRE(check_solver(r->state, box_pins_tally(p, &sum, &count), p->span));
    const formula *guess = first_guess(r, sum, count);
    REQUIRE(box_sample_into(p,
                            (named_formula){.formula = guess, .what = "the guess", .span = r->span},
                            (tensor_view){.grid = &p->field->grid}, NULL, 0, u));
    box_pins_clear(p, u);
    return true;
}

bool box_iterate(box_problem *p, const evolution *e, solution *out)
{
    const request *r = p->request;
    steady_options options = {.lines = p->system.axes,
                              .constant_null_space = !p->anchored,
                              .indefinite = p->most_reaction > 0};
    double *u = vector_new(p->system.points), mean = 0;
    explain(r, "run: %s, on %zu points", out->method, p->system.points);
    out->setup_seconds = wall_seconds() - r->started;
    const bool solved =
        (u || NO_MEMORY(r->state)) && (!e->rate || sample_guess(p, u)) &&
        (r->state->check || (e->rate ? iterate_lines_by_newton(r, e, u, out)
                                     : iterate_to_steady(r, &p->system, &options, u, out))) &&
        box_problem_store(p, 0, 0, u) && (!out->floating || floating_mean(r, out, &mean));
    for (size_t i = 0; i < p->field->base.samples.count; i++)
        p->field->values[i] -= mean;
    free(u);
    return solved;
}
