#include "plan/gram_problem.h"

#include <math.h>

#include "builtins/schemes.h"
#include "model/fields.h"

static double bytes_per_point(const request *r)
{
    const double operators =
        40 + 45 * (double)r->model->dimension + (r->model->dimension == 1) * 900;
    if (!r->model->evolves)
        return operators + 8 * (STEADY_RESTART + 8);
    return operators + (scheme_is(r->time, "adi") || r->model->time_order[0] == 2 ? 90 : 900);
}

bool gram_problem_init(gram_problem *p, const request *r, const second_order *equation,
                       double spacing, gram_purpose purpose, solution *out)
{
    *p = (gram_problem){.purpose = purpose};
    cut_problem *cut = &p->cut;
    REQUIRE(cut_problem_init(cut, r, equation, spacing, bytes_per_point(r), out));
    const cut_grid *grid = &cut->field->grid;
    cut->field->degree = grid->dimension == 3 ? 6 : 8;
    solver_status status = gram_grid_new(grid, NULL, r->solver.threads, purpose, &p->grid);
    if (status == SOLVER_OK && purpose == GRAM_IMPLICIT && equation->time_order == 2)
        status = gram_grid_new(grid, NULL, r->solver.threads, GRAM_FILTER, &p->filter);
    for (size_t k = 0; k < smaller(grid->dimension, MAX_DIMENSION) && status == SOLVER_OK; k++)
        status = gram_lines_new(p->grid, p->filter, k, &cut->coefficients[k], &cut->system.axes[k]);
    REQUIRE(check_solver(r->state, status, r->span));
    (void)snprintf(out->method, sizeof out->method, "gram(h = %.6g)", spacing);
    if (purpose == GRAM_IMPLICIT)
        explain(r, "lines: all %zu pass the check of definiteness, %zu of them at a lower degree",
                grid->wall_count / 2, p->grid->lowered);
    out->work = (double)grid->point_count * 3e-7 + (double)grid->wall_count * 3e-5;
    return true;
}

void gram_problem_free(gram_problem *p)
{
    cut_problem_free(&p->cut);
    gram_grid_free(p->grid);
    gram_grid_free(p->filter);
}
