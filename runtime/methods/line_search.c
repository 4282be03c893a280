#include "methods/line_search.h"

#include "methods/iterate.h"
#include "model/second_order.h"

#define SOLVE_SHARE 0.03   /* of the tolerance */
#define LOOSEST_SOLVE 1e-5 /* a looser one would hide repeated values from the search */
#define TIGHTEST_SOLVE 1e-12

static bool has_plain_mass(const model *m, refusal *why)
{
    if (m->problem->is_complex)
        return REFUSE(why, m->problem->span, "it is complex");
    if (!model_is_scalar(m) || m->problem->constant_count > 0)
        return REFUSE(why, m->problem->span, "it has more than one unknown, or an integral of one");
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++) {
        if (form->line->kind == LINE_POINT)
            return REFUSE(why, form->line->span, "it has a value at a point");
        for (const term *t = form->terms; t < form->terms + form->count; t++)
            if (t->of->orders[AXIS_T] > 0 && (space_order(t->of) > 0 || form != scalar_equation(m)))
                return REFUSE(why, form->line->span,
                              "the eigenvalue is in a condition, or multiplies a derivative");
    }
    return true;
}

bool line_search_read(const mode_request *q, line_search *out, refusal *why)
{
    const request *r = &q->request;
    *out = (line_search){
        .request = *r, .shift = creal(q->target) + first_offset(q), .at = {.fineness = 1}};
    out->request.model = &out->steady;
    out->request.coarse = NULL;
    (void)REFUSE(why, r->span, "its equation could not be read");
    return has_plain_mass(r->model, why) &&
           eigenproblem_at_shift(r->state, r->model, out->shift, &out->steady) &&
           second_order_fits(&out->steady, why);
}

bool line_search_open(line_search *s, const line_system *system, bool is_indefinite,
                      resolvent **out)
{
    const request *r = &s->request;
    const double tolerance = fmax(fmin(SOLVE_SHARE * r->tolerance, LOOSEST_SOLVE), TIGHTEST_SOLVE);
    s->op = (iterated_resolvent){
        .solver = r->solver,
        .equation = &s->equation.base,
        .options = {.tolerance = tolerance, .restart = choose_restart(r, system, is_indefinite)},
        .iteration_work = iteration_work(system, STEADY_RESTART / 2)};
    *out = &s->op.base;
    return check_solver(r->state,
                        line_equation_init(&s->equation, r->solver.threads,
                                           &(evolution){.system = system}, system->axes),
                        r->span) &&
           check_solver(r->state, iterated_resolvent_init(&s->op, s->shift), r->span);
}

void line_search_close(line_search *s)
{
    iterated_resolvent_free(&s->op);
    line_equation_free(&s->equation);
    s->equation = (line_equation){.threads = 0};
}

/* At a singular edge a mode's error is the root of its value's, and nowhere is it much more. */
void line_search_judge(line_search *s, const eigenpairs *found, mode_verdict *verdict)
{
    s->at.change = fmin(verdict->change, 1);
    history_add(&s->runs, &s->traits,
                (run_record){.fineness = s->at.fineness,
                             .change = s->at.change,
                             .floor = s->op.base.rounding,
                             .sure_order = s->at.sure_order,
                             .work = s->op.base.work});
    verdict->error = s->runs.error;
    for (size_t k = 0; k < found->count; k++)
        verdict->mode_errors[k] = sqrt(verdict->error);
}

bool line_search_advance(line_search *s)
{
    const double stride =
        s->at.last ? 0 : history_next_stride(&s->runs, &s->traits, s->request.tolerance);
    if (stride > 0)
        s->at = (grade){
            .level = s->at.level + 1, .fineness = s->at.fineness * stride, .change = s->at.change};
    return stride > 0;
}
