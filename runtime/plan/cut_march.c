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

/* Whether the first step would move the state by much of its whole range, or outlast every mode. */
static bool starts_abruptly(cut_problem *p, const initial_arrays *start, double step, double *rate,
                            bool *abrupt)
{
    const request *r = p->request;
    const size_t points = p->system.points;
    REQUIRE(
        check_solver(r->state, data_fill(&p->source, r->model->start + step / 2, rate), r->span));
    for (size_t k = 0; k < p->system.dimension; k++) {
        const line_pass pass = {.input = start->state,
                                .walls = start->imposed + p->field->first_wall[k] - points,
                                .sum = rate,
                                .sum_weight = 1};
        REQUIRE(
            check_solver(r->state, p->system.axes[k]->apply(p->system.axes[k], &pass), r->span));
    }
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < points; i++) {
        least = start->state[i] < least ? start->state[i] : least;
        most = start->state[i] > most ? start->state[i] : most;
    }
    *abrupt = (most > least && step * vector_largest(points, rate) > (most - least) / 2) ||
              step * slowest_decay(p) > 1;
    vector_combine(r->solver.threads, points, 0, start->state, 0, rate);
    return true;
}

static bool march_from(cut_problem *p, initial_arrays *start, size_t steps, size_t runs)
{
    const request *r = p->request;
    const double step = (r->times[r->time_count - 1] - r->model->start) / (double)steps;
    double lost = 0;
    REQUIRE(check_steps(p, steps));
    if (!start->velocity &&
        !start->rough) /* a snapshot is free until the march, and is left zero */
        REQUIRE(starts_abruptly(p, start, step, p->field->snapshots[0], &start->rough));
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
    if (start->rough && !start->velocity)
        explain(r, "start: damped, as the initial state is rough or far from balance");
    if (r->state->check)
        return true;
    REQUIRE(check_solver(r->state, adi_march(&r->solver, &p->system, &march, &lost), r->span));
    if (lost > 0.1 && !p->unresolved)
        plan_warn(r, r->span,
                  "at the step %.3g the scheme has damped the waves by about %.0f%%; use a shorter "
                  "step, or a larger richardson",
                  step, 100 * fmin(lost, 1));
    p->unresolved |= lost > 0.1;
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
