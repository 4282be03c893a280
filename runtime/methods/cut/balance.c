/* A cut grid loses or gains a little heat, above all at an inward corner. Where only a weak
 * Robin condition fixes the level of a steady state, that shifts it far. So the level is set again,
 * from
 *
 *     integral over the walls of k du/dn + integral of (reaction u + source) = 0. */
#include "methods/cut/balance.h"

#include <math.h>

#include "fields/integral.h"
#include "formula/algebra.h"
#include "model/flux_form.h"
#include "model/state_inputs.h"

#define WEAK_BIOT_NUMBER 10 /* a loss through the walls that is larger fixes the level well */
#define SURE_IMBALANCE 4    /* times the change between two quadratures; less may be their error */

typedef struct {
    const request *request;
    const solution *answer;
    flux_form form;
    boundary conditions;
} ledger;

static bool add_integral(const ledger *l, const formula *f, integration_range over, size_t parts,
                         double *sum)
{
    const request *r = l->request;
    quadrature q = {0};
    REQUIRE((f || NO_MEMORY(r->state)) &&
            (formula_is(f, 0) || field_integral(r->state, f, &over, parts, r->span, &q)));
    *sum += q.sum;
    return true;
}

/* The net gain of a state `u`, or without the data its change for a unit rise. */
static bool net_gain(const ledger *l, const formula *u, bool with_data, size_t parts, double *gain)
{
    const model *m = l->request->model;
    formula_pool *pool = &l->request->state->formulas;
    *gain = 0;
    for (size_t i = 0; i < m->problem->line_count; i++) {
        const linear_form *form = &m->forms[i];
        if (!is_boundary_line(form->line))
            continue;
        const formula *slope = solved_for_slope(pool, form);
        const formula *own = TIMES(u, formula_derivative(pool, slope, scalar_value(pool, m)));
        if (with_data)
            own = PLUS(own, formula_without(pool, slope, 0, 0));
        REQUIRE(add_integral(l, TIMES(l->form.conductivity[0], own),
                             (integration_range){.of = l->answer,
                                                 .boundary = true,
                                                 .face = NO_FACE,
                                                 .conditions = &l->conditions,
                                                 .line = i},
                             parts, gain));
    }
    return add_integral(l, PLUS(TIMES(l->form.reaction, u), with_data ? l->form.source : NUMBER(0)),
                        (integration_range){.of = l->answer}, parts, gain);
}

/* It is 0 where the Robin coefficient is large, or where the integrals are no surer than the grid.
 */
static bool find_shift(const ledger *l, double *shift)
{
    formula_pool *pool = &l->request->state->formulas;
    const shape *s = l->answer->shape;
    const formula *u = formula_field(pool, l->answer, 0);
    double conduction = 0, diameter = 0, rate = 0, gains[2] = {0};
    for (size_t k = 0; k < s->dimension; k++)
        diameter = fmax(diameter, s->high[k] - s->low[k]);
    REQUIRE(net_gain(l, NUMBER(1), false, 1, &rate) &&
            add_integral(l, l->form.conductivity[0], (integration_range){.of = l->answer}, 1,
                         &conduction));
    if (!(rate < 0 && -rate * diameter * diameter < WEAK_BIOT_NUMBER * conduction))
        return true;
    REQUIRE(net_gain(l, u, true, 1, &gains[0]) && net_gain(l, u, true, 2, &gains[1]));
    *shift = fabs(gains[1]) > SURE_IMBALANCE * fabs(gains[1] - gains[0]) ? -gains[1] / rate : 0;
    return true;
}

bool gram_balance(const gram_problem *p, const solution *answer, double *shift)
{
    const request *r = p->cut.request;
    const cut_grid *grid = &p->cut.field->grid;
    ledger l = {.request = r, .answer = answer};
    bool applies =
        p->conditions && !p->cut.equation->rate && grid->dimension > 1 && p->cut.most_reaction <= 0;
    *shift = 0;
    for (size_t i = 0; applies && i < grid->wall_count; i++)
        applies = p->conditions[i].slope != 0;
    if (!applies)
        return true;
    if (!flux_form_read(r->state, r->model, false, &l.form))
        return r->state->status == FCS_ERROR;
    for (size_t k = 0; k < grid->dimension; k++)
        applies &=
            formula_is(l.form.drift[k], 0) && l.form.conductivity[k] == l.form.conductivity[0];
    if (!applies)
        return true;
    const bool found =
        boundary_init(r->state, r->model->problem, &l.conditions) && find_shift(&l, shift);
    boundary_free(&l.conditions);
    if (*shift != 0)
        explain(r, "level: moved by %.2e, to balance the fluxes", *shift);
    return found || r->state->status == FCS_ERROR; /* data need not be defined between the points */
}
