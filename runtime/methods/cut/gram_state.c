/* The rate and the Jacobian of a general problem on a cut grid: its formulas, applied point by
 * point to the differences of the state. */
#include "methods/cut/gram_state.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "model/state_inputs.h"
#include "values/solution.h"

/* The walls' values are iterated until they change by a small part of the tolerance, or by
 * rounding. */
enum { MOST_WALL_ROUNDS = 30 };
#define WALL_TOLERANCE_PART 1e-3
#define WALL_ROUNDING 1e-14

static solver_status fill_walls(const gram_problem *p, double time, const double *values)
{
    const cut_grid *grid = &p->cut.field->grid;
    for (size_t k = 0; k < grid->dimension; k++) {
        const data_source *walls = &p->cut.system.walls[k];
        if (values)
            walls_take_values(&p->cut.walls[k], values + grid->axes[k].first_wall);
        TRY(walls->fill(walls->context, time, p->wall_data + grid->axes[k].first_wall));
    }
    return SOLVER_OK;
}

/* The closures hold most of a datum's dependence on the value, so the rest converges fast. */
solver_status gram_state_walls(gram_problem *p, double time, const double *u)
{
    const size_t count = p->cut.field->grid.wall_count;
    const double tolerance = fmax(WALL_TOLERANCE_PART * p->cut.request->tolerance, WALL_ROUNDING);
    double *before = p->wall_values + count;
    if (isinf(vector_largest(count, p->wall_values))) /* from a trial state that failed */
        memset(p->wall_values, 0, count * sizeof *before);
    for (int round = 0; round < MOST_WALL_ROUNDS; round++) {
        TRY(fill_walls(p, time, p->wall_values));
        memcpy(before, p->wall_values, count * sizeof *before);
        TRY(gram_wall_values(p->grid, u, p->wall_data, p->wall_values));
        vector_combine(1, count, -1, p->wall_values, 1, before);
        if (!p->general_walls ||
            !(vector_largest(count, before) > tolerance * vector_largest(count, p->wall_values)))
            break;
    }
    return SOLVER_OK;
}

static solver_status differentiate(const gram_problem *p, const double *u, const double *walls)
{
    const cut_grid *grid = &p->cut.field->grid;
    double *const *arrays = p->cut.state.arrays;
    memcpy(arrays[STATE_VALUE], u, grid->point_count * sizeof *u);
    for (size_t k = 0; k < grid->dimension; k++) {
        const double h = grid->axes[k].spacing;
        for (gram_kind kind = 0; kind < GRAM_KINDS; kind++) {
            gram_terms terms = {.scale = {1 / (h * h), 1 / h}};
            terms.weights[kind].constant = 1;
            double *result = arrays[(kind == GRAM_FIRST ? STATE_FIRST : STATE_SECOND) + k];
            if (result)
                TRY(gram_apply(p->grid, k, &terms,
                               &(line_pass){.input = u,
                                            .walls = walls + grid->axes[k].first_wall,
                                            .result = result,
                                            .coupled = true,
                                            .all_walls = walls}));
        }
    }
    return SOLVER_OK;
}

solver_status gram_state_accelerate(void *context, double time, const double *u,
                                    const double *velocity, const double *walls, double *out)
{
    const gram_problem *p = context;
    if (p->cut.state.arrays[STATE_RATE])
        memcpy(p->cut.state.arrays[STATE_RATE], velocity, p->cut.system.points * sizeof *u);
    TRY(differentiate(p, u, walls));
    return data_try(&p->rate, time, out);
}

/* Each flux wall starts from the value at the point next to it. */
static bool close_at(gram_problem *p, double time, const double *u)
{
    const cut_grid *grid = &p->cut.field->grid;
    memset(p->wall_values, 0, grid->wall_count * sizeof *p->wall_values);
    for (const grid_axis *a = grid->axes; a < grid->axes + grid->dimension; a++) {
        REQUIRE(!a->turned || share_turn(a->share, u, a->share->input) == SOLVER_OK);
        const double *along = a->turned ? a->share->input : u;
        for (const segment *s = a->segments; s < a->segments + a->segment_count; s++)
            for (size_t side = 0; side < 2 && !s->ring; side++)
                p->wall_values[a->first_wall + s->wall + side] =
                    along[segment_point(a, s, side * (s->count - 1))];
    }
    return team_reduce(p->cut.system.team, TEAM_SUM, grid->wall_count, p->wall_values) ==
               SOLVER_OK &&
           check_solver(p->cut.request->state, fill_walls(p, time, p->wall_values),
                        p->cut.request->span) &&
           gram_problem_close(p, time);
}

static solver_status find_rate(void *context, double time, const double *u, double *out)
{
    gram_problem *p = context;
    if (!p->grid && !close_at(p, time, u))
        return SOLVER_STOPPED;
    TRY(p->general_walls ? gram_state_walls(p, time, u) : fill_walls(p, time, NULL));
    TRY(differentiate(p, u, p->wall_data));
    return data_try(&p->rate, time, out);
}

static solver_status linearise(void *context, double time, const double *u)
{
    gram_problem *p = context;
    if ((!p->grid || p->general_walls) && !close_at(p, time, u))
        return SOLVER_STOPPED;
    TRY(gram_state_walls(p, time, u));
    TRY(differentiate(p, u, p->wall_data));
    p->cut.time = time;
    return cut_problem_sample(&p->cut) && gram_problem_build_lines(p) ? SOLVER_OK : SOLVER_STOPPED;
}

bool gram_state_init(gram_problem *p)
{
    cut_problem *cut = &p->cut;
    const request *r = cut->request;
    const unsigned used =
        state_inputs_used(cut->equation->form->line->residual) | 1U << STATE_VALUE;
    cut->state.count = STATE_INPUTS;
    for (size_t i = 0; i < STATE_INPUTS; i++) {
        const bool needed = used >> i & 1 && (i != STATE_RATE || cut->equation->time_order == 2);
        cut->state.arrays[i] = needed ? vector_new(cut->system.points) : NULL;
        REQUIRE(!needed || cut->state.arrays[i] || NO_MEMORY(r->state));
    }
    p->evolution = (evolution){
        .system = &cut->system, .rate = find_rate, .linearise = linearise, .context = p};
    return data_init(&p->rate, r,
                     (named_formula){.formula = cut->equation->rate,
                                     .what = "the equation",
                                     .span = cut->equation->form->line->span,
                                     .state = &cut->state},
                     grid_points(&cut->field->grid));
}
