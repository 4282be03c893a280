#include "line/three_point.h"
#include "model/fields.h"
#include "plan/cut_solve.h"

static bool check_anchored(const cut_problem *p)
{
    const bool has_walls = p->field->base.samples.count > p->system.points;
    return has_walls || p->least_reaction != 0 || p->most_reaction != 0 ||
           FAIL(p->request->state, p->equation->form->line->span,
                "this problem is singular: with no walls and no term in the unknown itself, any "
                "constant can be added to a solution");
}

bool cut_iterate(cut_problem *p, size_t *iterations)
{
    const request *r = p->request;
    REQUIRE(check_anchored(p));
    if (r->state->check)
        return true;
    line_operator *approximate[MAX_DIMENSION] = {0};
    solver_status status = SOLVER_OK;
    for (size_t k = 0; k < p->system.dimension && status == SOLVER_OK; k++)
        status = three_point_lines(&p->field->grid, k, r->solver.threads, &p->coefficients[k],
                                   &approximate[k]);
    const bool solved = check_solver(r->state, status, r->span) &&
                        iterate_to_steady(r, &p->system, approximate, p->most_reaction > 0,
                                          p->field->snapshots[0], iterations);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        line_operator_free(approximate[k]);
    return solved;
}
