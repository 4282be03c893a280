#include "plan/box_solve.h"

#include <math.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "model/fields.h"
#include "model/switches.h"
#include "plan/iterate.h"
#include "sdc/sdc.h"

/* A step is one polynomial in time, so data may switch only between steps. */
static bool check_switches(const box_problem *p, const sdc_problem *march, bool *unresolved)
{
    const request *r = p->request;
    const problem *declared = r->model->problem;
    for (size_t i = 0; i < declared->line_count && !*unresolved; i++) {
        const problem_line *line = &declared->lines[i];
        axis_switches switches = {0};
        const bool found = line->kind == LINE_INITIAL ||
                           find_switches(r->state, line->residual, AXIS_T,
                                         (range){march->start, march->end}, line->span, &switches);
        for (size_t j = 0; found && j < switches.places.count && !*unresolved; j++) {
            const double place = (switches.places.x[j] - march->start) /
                                 (march->end - march->start) * (double)march->steps;
            *unresolved = fabs(place - round(place)) > 1e-9;
            if (*unresolved)
                plan_warn(
                    r, line->span,
                    "this switches at t = %.8g, inside a step, so the answer may be poor; choose "
                    "a step that ends there",
                    switches.places.x[j]);
        }
        free(switches.places.x);
        REQUIRE(found);
    }
    return true;
}

static bool run_march(box_problem *p, const sdc_problem *march)
{
    const request *r = p->request;
    double left = 0;
    const solver_status status = sdc_march(&r->solver, &p->system, march, &left);
    if (status == SOLVER_NOT_CONVERGED)
        return FAIL(r->state, r->span,
                    "the corrections did not converge; use a shorter step or a lower order");
    REQUIRE(check_solver(r->state, status, r->span));
    if (left > fmax(r->tolerance, 1e-11))
        plan_warn(r, r->span,
                  "the corrections stalled at a relative error of about %.1e, above tol = %g", left,
                  r->tolerance);
    for (size_t i = 0; i < r->time_count; i++)
        REQUIRE(box_problem_store(p, i, r->times[i], march->kept[i]));
    if (r->times[0] != march->start)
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

bool box_march(box_problem *p, const sdc_rule *rule, size_t steps, bool *unresolved)
{
    const request *r = p->request;
    formula_pool *pool = &r->state->formulas;
    const initial_data *given = r->model->initial[0];
    sdc_problem march = {rule,          r->model->start, r->times[r->time_count - 1],
                         steps,         r->tolerance,    NULL,
                         r->time_count, r->times};
    const double step = (march.end - march.start) / (double)steps;
    if (step * p->most_reaction >= 1)
        return FAIL(r->state, r->span,
                    "the step %g is too long to follow the growth that the reaction term causes; "
                    "keep it below %.3g",
                    step, 1 / p->most_reaction);
    REQUIRE(check_switches(p, &march, unresolved));

    double *initial = NULL, *storage = vector_new(r->time_count * p->system.points),
           **kept = calloc(r->time_count, sizeof(double *));
    for (size_t i = 0; storage && kept && i < r->time_count; i++)
        kept[i] = storage + i * p->system.points;
    /* Weighting by the mass keeps the heat content right where two materials meet. */
    const named_formula content = {TIMES(p->form.mass, given->state), "the initial state",
                                   given->span};
    bool marched = ((storage && kept) || NO_MEMORY(r->state)) &&
                   box_sample(p, content, (tensor_view){&p->field->grid}, p->mass, 0, &initial) &&
                   box_problem_store(p, 0, march.end, initial);
    march.initial = initial;
    march.kept = kept;
    marched = marched && (r->state->check || run_march(p, &march));
    free(initial);
    free(storage);
    free(kept);
    return marched;
}

bool box_iterate(box_problem *p, size_t *iterations)
{
    const request *r = p->request;
    if (!p->anchored)
        return FAIL(r->state, p->span,
                    "this problem is singular: nothing fixes the unknown's level, so any constant "
                    "can be added to a solution");
    /* The preconditioner leaves out a reaction that would make its shifts singular. */
    line_operator *damped[MAX_DIMENSION] = {0};
    for (size_t i = 0; i < p->system.points; i++)
        p->reaction[i] = fmin(p->reaction[i], 0);
    double *u = vector_new(p->system.points);
    bool solved = u || NO_MEMORY(r->state);
    for (size_t k = 0;
         solved && p->most_reaction > 0 && k < smaller(p->system.dimension, MAX_DIMENSION); k++)
        solved = box_problem_build_lines(p, k, &damped[k]);
    solved =
        solved &&
        (r->state->check || iterate_to_steady(r, &p->system, damped[0] ? damped : p->system.axes,
                                              p->most_reaction > 0, u, iterations)) &&
        box_problem_store(p, 0, 0, u);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        line_operator_free(damped[k]);
    free(u);
    return solved;
}
