#include <math.h>

#include "adi/adi.h"
#include "base/vector.h"
#include "model/fields.h"
#include "plan/cut_solve.h"

typedef struct {
    double *state, *velocity;   /* on the grid */
    double *at_walls, *imposed; /* the initial state and the boundary data, on all the walls */
    bool rough;
} initial_arrays;

static bool compare_at_walls(cut_problem *p, initial_arrays *start)
{
    const request *r = p->request;
    const formula *state = r->model->initial[0][0].state;
    const size_t points = p->system.points, walls = p->field->base.samples.count - points;
    REQUIRE((ALLOCATE(start->at_walls, walls) && ALLOCATE(start->imposed, walls)) ||
            NO_MEMORY(r->state));
    for (size_t k = 0; k < p->system.dimension; k++) {
        const size_t first = p->field->first_wall[k] - points;
        const data_source *data = &p->system.walls[k];
        REQUIRE(data_sample_unchecked(r, state, grid_walls(&p->field->grid.axes[k]),
                                      start->at_walls + first));
        REQUIRE(check_solver(
            r->state, data->fill(data->context, r->model->start, start->imposed + first), r->span));
    }
    const double size =
        fmax(vector_largest(points, start->state), vector_largest(walls, start->imposed));
    start->rough = state->uses & (USES_JUMP | USES_KINK);
    for (size_t i = 0; i < walls; i++) {
        start->rough |= !(fabs(start->at_walls[i] - start->imposed[i]) <= 1e-6 * size);
        if (!isfinite(start->at_walls[i]))
            start->at_walls[i] = start->imposed[i];
    }
    return true;
}

static bool sample_initial(cut_problem *p, initial_arrays *start)
{
    const request *r = p->request;
    const initial_data *given = r->model->initial[0];
    const point_set points = grid_points(&p->field->grid);
    REQUIRE(data_array(r, (named_formula){given[0].state, "the initial state", given[0].span},
                       points, &start->state));
    if (given[1].state)
        REQUIRE(data_array(r, (named_formula){given[1].state, "the initial rate", given[1].span},
                           points, &start->velocity));
    return compare_at_walls(p, start);
}

static bool check_step(const cut_problem *p, double step)
{
    const double limit =
        p->equation->time_order == 1 ? 1 / p->most_reaction : sqrt(0.5 / p->most_reaction);
    return !(p->most_reaction > 0) || step < limit ||
           FAIL(p->request->state, p->request->span,
                "the step %g is too long to follow the growth that the reaction term causes; keep "
                "it well below %.3g",
                step, limit);
}

static bool march_from(cut_problem *p, const initial_arrays *start, size_t steps, size_t runs)
{
    const request *r = p->request;
    const adi_problem march = {.start = r->model->start,
                               .end = r->times[r->time_count - 1],
                               .steps = steps,
                               .runs = runs,
                               .tolerance = r->tolerance,
                               .growth = fmax(p->most_reaction, 0),
                               .initial = start->state,
                               .velocity = start->velocity,
                               .rough = start->rough,
                               .kept_count = r->time_count,
                               .kept_times = r->times,
                               .kept = p->field->snapshots};
    REQUIRE(check_step(p, (march.end - march.start) / (double)steps));
    if (start->rough && !start->velocity)
        explain(r,
                "start: damped, as the initial state is piecewise or disagrees with the boundary");
    if (r->state->check)
        return true;
    REQUIRE(check_solver(r->state, adi_march(&r->solver, &p->system, &march), r->span));
    const size_t points = p->system.points;
    for (size_t i = 0; i < r->time_count; i++) {
        if (r->times[i] == march.start)
            vector_combine(1, p->field->base.samples.count - points, 1, start->at_walls, 0,
                           p->field->snapshots[i] + points);
        else
            REQUIRE(cut_problem_set_walls(p, i, r->times[i]));
    }
    return true;
}

bool cut_march(cut_problem *p, size_t steps, size_t runs)
{
    initial_arrays start = {0};
    const bool marched = sample_initial(p, &start) && march_from(p, &start, steps, runs);
    free(start.state);
    free(start.velocity);
    free(start.at_walls);
    free(start.imposed);
    return marched;
}
