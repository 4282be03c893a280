#include "methods/cut/cut_solve.h"

#include <math.h>

#include "base/vector.h"
#include "linalg/stencil.h"
#include "values/solution.h"

/* Relative; an initial state that misses the walls' values by more is rough. */
#define WALL_MISMATCH 1e-6
/* The differences for the walls' velocity are this much finer than a step. */
#define HOPS_PER_STEP 100

static bool compare_at_walls(cut_problem *p, cut_start *start)
{
    const request *r = p->request;
    const formula *state = scalar_initial(r->model, 0)->state;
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
    const double size = fmax(team_largest(p->system.team, points, start->state),
                             vector_largest(walls, start->imposed));
    start->rough = state->uses & (USES_JUMP | USES_KINK);
    for (size_t i = 0; i < walls; i++) {
        start->rough |= !(fabs(start->at_walls[i] - start->imposed[i]) <= WALL_MISMATCH * size);
        if (!isfinite(start->at_walls[i]))
            start->at_walls[i] = start->imposed[i];
    }
    return true;
}

static bool sample_initial(cut_problem *p, cut_start *start)
{
    const request *r = p->request;
    const initial_data *state = scalar_initial(r->model, 0), *rate = scalar_initial(r->model, 1);
    const point_set points = grid_points(&p->field->grid);
    REQUIRE(data_array(
        r,
        (named_formula){.formula = state->state, .what = "the initial state", .span = state->span},
        points, &start->state));
    if (rate->state)
        REQUIRE(data_array(
            r,
            (named_formula){.formula = rate->state, .what = "the initial rate", .span = rate->span},
            points, &start->velocity));
    return compare_at_walls(p, start);
}

static bool store_walls(cut_problem *p, const cut_start *start)
{
    const request *r = p->request;
    const size_t points = p->system.points;
    for (size_t i = 0; i < r->time_count; i++) {
        if (r->times[i] == r->model->start)
            vector_combine(1, p->field->base.samples.count - points, 1, start->at_walls, 0,
                           p->field->snapshots[i] + points);
        else
            REQUIRE(cut_problem_set_walls(p, p->field->snapshots[i], r->times[i]));
    }
    return true;
}

/* The walls' velocity, by differences along the state's own motion. */
static bool store_wall_rates(cut_problem *p, size_t steps)
{
    const request *r = p->request;
    const size_t points = p->system.points, walls = p->field->grid.wall_count;
    const double hop = request_span(r) / (double)steps / HOPS_PER_STEP;
    double *moved = vector_new(points + walls);
    bool stored = moved || NO_MEMORY(r->state);
    for (size_t i = 0; stored && i < r->time_count; i++) {
        const double step = r->times[i] - ONE_SIDED_POINTS * hop < r->model->start ? hop : -hop;
        double *rates = p->field->snapshots[r->time_count + i];
        for (size_t j = 0; stored && j < ONE_SIDED_POINTS; j++) {
            vector_combine(1, p->finish_walls ? points : 0, 1, p->field->snapshots[i], 0, moved);
            vector_combine(1, p->finish_walls ? points : 0, (double)j * step, rates, 1, moved);
            stored = cut_problem_set_walls(p, moved, r->times[i] + (double)j * step);
            vector_combine(1, walls, one_sided_weight(j, step), moved + points, j > 0,
                           rates + points);
        }
    }
    free(moved);
    return stored;
}

bool cut_march(cut_problem *p, const cut_scheme *how)
{
    cut_start start = {0};
    const bool marched =
        sample_initial(p, &start) && how->march(p, how, &start) &&
        (p->request->state->check ||
         (store_walls(p, &start) && (!start.velocity || store_wall_rates(p, how->out->steps))));
    free(start.state);
    free(start.velocity);
    free(start.at_walls);
    free(start.imposed);
    return marched;
}

bool cut_iterate(cut_problem *p, steady_options *options, solution *out)
{
    const request *r = p->request;
    if (options->constant_null_space && p->missed) {
        blame_grid(r);
        return FAIL(r->state, r->model->problem->lines[p->missed->part].span,
                    "this condition holds near %s on a part that is too small for h = %g, and "
                    "nothing else fixes the level of the solution",
                    point_text(p->system.dimension, p->missed->at.x).text,
                    p->field->grid.axes[0].spacing);
    }
    if (!options->constant_null_space && p->field->grid.wall_count == 0 && p->least_reaction == 0 &&
        p->most_reaction == 0)
        return FAIL(
            r->state, p->equation->form->line->span,
            "this problem is singular: with no walls and no term in the unknown itself, any "
            "constant can be added to a solution");
    options->indefinite = p->most_reaction > 0;
    return r->state->check ||
           iterate_to_steady(r, &p->system, options, p->field->snapshots[0], out);
}
