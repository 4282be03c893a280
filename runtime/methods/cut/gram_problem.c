#include "methods/cut/gram_problem.h"

#include <string.h>

#include "methods/cut/gram_state.h"
#include "methods/scheme.h"
#include "space/cut/three_point.h"
#include "values/solution.h"

/* Estimates of the memory that a point takes, in bytes. */
enum {
    OPERATOR_BYTES = 40,
    AXIS_BYTES = 45,
    INTERVAL_BYTES = 900, /* more, where the one line is as long as the grid */
    MARCH_BYTES = 90,     /* for adi and rk4 */
    SDC_BYTES = 900
};

/* The work of setting up, in nominal seconds. */
#define POINT_WORK 3e-7
#define DIRICHLET_WALL_WORK 3e-5
#define FLUX_WALL_WORK 1e-4
#define FLUX_WALL_WORK_3D 1e-3

enum { FIELD_DEGREE = 8, FIELD_DEGREE_3D = 6 }; /* of the answer, between the points */

static double bytes_per_point(const request *r)
{
    const size_t dimension = r->model->dimension;
    const double operators =
        OPERATOR_BYTES + AXIS_BYTES * (double)dimension + (dimension == 1 ? INTERVAL_BYTES : 0);
    if (!r->model->evolves)
        return operators + STEADY_BYTES;
    const bool corrects = !scheme_is(r->time, "adi") && model_time_order(r->model) == 1;
    return operators + (corrects ? SDC_BYTES : MARCH_BYTES);
}

static double work_per_wall(const gram_problem *p)
{
    if (!p->conditions)
        return DIRICHLET_WALL_WORK;
    return p->cut.system.dimension < 3 ? FLUX_WALL_WORK : FLUX_WALL_WORK_3D;
}

bool gram_problem_close(gram_problem *p, double time)
{
    const request *r = p->cut.request;
    const cut_grid *grid = &p->cut.field->grid;
    const size_t dimension = grid->dimension;
    bool changed = !p->grid;
    for (size_t k = 0; p->conditions && (!p->grid || p->general_walls) && k < dimension; k++)
        REQUIRE(
            check_solver(r->state,
                         walls_linearise(&p->cut.walls[k], time, grid->axes[0].spacing,
                                         p->next_conditions + grid->axes[k].first_wall, &changed),
                         r->span));
    if (!changed)
        return true;
    if (p->conditions)
        memcpy(p->conditions, p->next_conditions, grid->wall_count * sizeof *p->conditions);
    for (size_t k = 0; p->conditions && k < dimension; k++)
        walls_adopt(&p->cut.walls[k], p->conditions + grid->axes[k].first_wall);
    gram_grid_free(p->grid);
    return check_solver(r->state,
                        gram_grid_new(grid, p->conditions, r->solver.threads, p->purpose, &p->grid),
                        r->span);
}

bool gram_problem_build_lines(gram_problem *p)
{
    cut_problem *cut = &p->cut;
    for (size_t k = 0; k < cut->system.dimension; k++) {
        line_operator_free(cut->system.axes[k]);
        REQUIRE(check_solver(
            cut->request->state,
            gram_lines_new(p->grid, p->filter, k, &cut->coefficients[k], &cut->system.axes[k]),
            cut->request->span));
        if (!p->conditions || p->purpose != GRAM_IMPLICIT || cut->system.dimension == 1)
            continue;
        line_operator_free(cut->system.coarse[k]);
        REQUIRE(check_solver(cut->request->state,
                             three_point_lines(p->grid->grid, k, p->grid->threads,
                                               &cut->coefficients[k], p->conditions,
                                               &cut->system.coarse[k]),
                             cut->request->span));
    }
    return true;
}

static solver_status finish_walls(cut_problem *cut, double time, double *snapshot)
{
    gram_problem *p = (gram_problem *)cut;
    TRY(gram_state_walls(p, time, snapshot));
    memcpy(snapshot + cut->system.points, p->wall_values,
           cut->field->grid.wall_count * sizeof *snapshot);
    return SOLVER_OK;
}

static bool prepare_walls(gram_problem *p)
{
    const size_t count = p->cut.field->grid.wall_count;
    bool flux = false;
    for (const wall_data *data = p->cut.walls; data < p->cut.walls + MAX_DIMENSION; data++) {
        for (size_t i = 0; i < data->part_count; i++) {
            flux |= data->parts[i].flux;
            p->general_walls |= data->parts[i].general;
        }
    }
    REQUIRE((ALLOCATE(p->wall_data, 3 * count) && (!flux || ALLOCATE(p->conditions, 2 * count))) ||
            NO_MEMORY(p->cut.request->state));
    p->wall_values = p->wall_data + count;
    p->next_conditions = flux ? p->conditions + count : NULL;
    p->cut.finish_walls = flux ? finish_walls : NULL;
    return true;
}

bool gram_problem_init(gram_problem *p, const request *r, const second_order *equation,
                       wall_check *check, double spacing, gram_purpose purpose, solution *out)
{
    *p = (gram_problem){.purpose = purpose, .evolution = {.system = &p->cut.system}};
    REQUIRE(cut_problem_init(&p->cut, r, equation, check, spacing, bytes_per_point(r), out) &&
            prepare_walls(p));
    const cut_grid *grid = &p->cut.field->grid;
    p->cut.field->degree = grid->dimension == 3 ? FIELD_DEGREE_3D : FIELD_DEGREE;
    (void)snprintf(out->method, sizeof out->method, "gram(h = %.6g)", spacing);
    out->work =
        line_system_size(&p->cut.system) * POINT_WORK + (double)grid->wall_count * work_per_wall(p);
    if (equation->rate)
        return gram_state_init(p);
    if (purpose == GRAM_IMPLICIT && equation->time_order == 2)
        REQUIRE(check_solver(r->state,
                             gram_grid_new(grid, NULL, r->solver.threads, GRAM_FILTER, &p->filter),
                             r->span));
    REQUIRE(gram_problem_close(p, r->model->start) && gram_problem_build_lines(p));
    explain(r, "lines: %zu, of which %zu took a lower degree to pass the check of %s",
            grid->wall_count / 2, p->grid->lowered,
            purpose == GRAM_IMPLICIT ? "definiteness" : "stability");
    return true;
}

void gram_problem_free(gram_problem *p)
{
    cut_problem_free(&p->cut);
    gram_grid_free(p->grid);
    gram_grid_free(p->filter);
    data_free(&p->rate);
    for (size_t i = 0; i < p->cut.state.count; i++)
        free(p->cut.state.arrays[i]);
    free(p->conditions);
    free(p->wall_data);
}
