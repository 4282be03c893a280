#include "methods/elements/results.h"

#include "methods/elements/inflow.h"
#include "methods/elements/motions.h"
#include "space/elements/element_field.h"
#include "values/solution.h"

#define DOUBTFUL_SPEED 0.01 /* of the largest; so slow a flow through a wall may be error */

static solver_status make_field(const mesh_problem *p, const expansion *answer, size_t k,
                                solution *out)
{
    const size_t snapshots = at_least_one(out->time_count) * (out->has_rates ? 2 : 1);
    expansion own;
    solver_status status = expansion_extract(answer, k * snapshots_each(p), snapshots, &own);
    if (status == SOLVER_OK)
        status = element_field_new(&own, snapshots, out->shape, &out->field);
    expansion_free(&own);
    return status;
}

/* The first mode of each leaf is 1. */
static bool meet_point_value(const request *r, const linear_form *form, const solution *s)
{
    const formula *given = form_solved(&r->state->formulas, form);
    const expansion *f = &((const element_field *)s->field)->expansion;
    const double *point = form->line->point;
    REQUIRE(given || NO_MEMORY(r->state));
    for (size_t i = 0; i < at_least_one(s->time_count); i++) {
        const double at[AXES] = {point[0], point[1], point[2], s->time_count ? s->times[i] : 0};
        double wanted = 0, found = 0;
        REQUIRE(
            check_solver(r->state, formula_evaluate(given, at, &wanted, &(stray_point){0}),
                         r->span) &&
            check_solver(r->state,
                         s->field->evaluate(s->field, i, (const unsigned char[MAX_DIMENSION]){0},
                                            point, &found),
                         r->span));
        if (!isfinite(wanted - found))
            return FAIL(r->state, form->line->span,
                        isfinite(wanted) ? "this point is outside the domain"
                                         : "this value is not finite");
        for (size_t e = 0; e < f->mesh.elements.count; e++)
            if (is_leaf(&f->mesh.elements.items[e]))
                expansion_modes(f, i)[f->first[e]] += wanted - found;
    }
    return true;
}

static bool check_final_inflows(const mesh_problem *p, const solution *s)
{
    const request *r = p->request;
    const formula *state[MAX_UNKNOWNS] = {0};
    for (size_t k = 0; s; k++, s = s->next)
        REQUIRE(
            (state[k] = formula_field(&r->state->formulas, s, at_least_one(s->time_count) - 1)) ||
            NO_MEMORY(r->state));
    return check_inflows(&p->layout, state, r->model->start + request_span(r), DOUBTFUL_SPEED);
}

bool make_fields(const mesh_problem *p, const expansion *answer, solution *out)
{
    const request *r = p->request;
    const model *m = r->model;

    size_t k = 0;
    for (solution *s = out; s; s = s->next)
        REQUIRE(check_solver(r->state, make_field(p, answer, k++, s), r->span));
    for (const linear_form *form = m->forms; form < m->forms + m->problem->line_count; form++)
        REQUIRE(form->line->kind != LINE_POINT ||
                meet_point_value(r, form, solution_for(out, form->terms->of->index)));
    report_free_motions(r, &p->layout);
    return check_final_inflows(p, out);
}
