#include "plan/box_solve.h"

#include <math.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "model/fields.h"
#include "plan/corrections.h"
#include "plan/iterate.h"

static bool store_kept(const box_problem *p, double *const *kept)
{
    const request *r = p->request;
    for (size_t i = 0; i < r->time_count; i++)
        REQUIRE(box_problem_store(p, i, r->times[i], kept[i]));
    if (r->times[0] != r->model->start)
        return true;
    /* The first snapshot is the initial state as given, on the faces too. */
    const initial_data *given = r->model->initial[0];
    const tensor_view nodes = {&p->field->grid, {VIEW_NODES, VIEW_NODES, VIEW_NODES}};
    double *values = NULL;
    const bool sampled =
        box_sample(p, (named_formula){given->state, "the initial state", given->span}, nodes, NULL,
                   0, &values);
    if (sampled)
        view_place(&nodes, values, p->field->values);
    free(values);
    return sampled;
}

bool box_march(box_problem *p, const sdc_rule *rule, size_t steps, bool *unresolved, solution *out)
{
    const request *r = p->request;
    formula_pool *pool = &r->state->formulas;
    const initial_data *given = r->model->initial[0];
    REQUIRE(corrections_check(r, steps, p->most_reaction, unresolved));

    double *initial = NULL, *storage = vector_new(r->time_count * p->system.points),
           **kept = calloc(r->time_count, sizeof(double *));
    for (size_t i = 0; storage && kept && i < r->time_count; i++)
        kept[i] = storage + i * p->system.points;
    /* Weighting by the mass keeps the heat content right where two materials meet. */
    const named_formula content = {TIMES(p->form.mass, given->state), "the initial state",
                                   given->span};
    bool marched = ((storage && kept) || NO_MEMORY(r->state)) &&
                   box_sample(p, content, (tensor_view){&p->field->grid}, p->mass, 0, &initial) &&
                   box_problem_store(p, 0, r->times[r->time_count - 1], initial);
    marched = marched &&
              corrections_march(
                  r, &(evolution){&p->system},
                  &(sdc_problem){rule, .steps = steps, .initial = initial, .kept = kept}, out) &&
              (r->state->check || store_kept(p, kept));
    free(initial);
    free(storage);
    free(kept);
    return marched;
}

bool box_iterate(box_problem *p, solution *out)
{
    const request *r = p->request;
    if (!p->anchored)
        return FAIL(r->state, p->span,
                    "this problem is singular: nothing fixes the unknown's level, so any constant "
                    "can be added to a solution");
    double *u = vector_new(p->system.points);
    const bool solved =
        (u || NO_MEMORY(r->state)) &&
        (r->state->check || iterate_to_steady(r, &p->system, &(steady_options){p->system.axes},
                                              p->most_reaction > 0, u, out)) &&
        box_problem_store(p, 0, 0, u);
    free(u);
    return solved;
}
