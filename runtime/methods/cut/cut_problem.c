#include "methods/cut/cut_problem.h"

#include <math.h>

#include "base/vector.h"
#include "core/resources.h"
#include "formula/algebra.h"
#include "methods/cut/fluxes.h"
#include "values/solution.h"

#define SHARING_BYTES 40     /* a point, beside the method's, on a grid that ranks share */
#define LEAST_SPACING 1000   /* in slacks of the shape, within which walls cannot be placed */
#define MOST_CELL_PECLET 2.5 /* beyond it central differences may oscillate */

static team *team_for(const request *r)
{
    return r->model->dimension > 1 ? r->solver.team : NULL;
}

static bool check_size(cut_problem *p, double spacing, double bytes_per_point)
{
    const request *r = p->request;
    const shape *s = &r->model->problem->domain->shape;
    double box_points = 0, points = 0;
    REQUIRE(check_solver(r->state, grid_estimate(s, spacing, &box_points, &points), r->span));
    if (team_for(r))
        bytes_per_point = (bytes_per_point + SHARING_BYTES) / (double)team_for(r)->size;
    const double snapshot_bytes = sizeof(double) * (double)request_snapshots(r);
    const double bytes = box_points + points * (bytes_per_point + snapshot_bytes);
    p->bytes = bytes;
    const double needed = points < UINT32_MAX ? bytes : fmax(bytes, memory_available(r->state));
    REQUIRE(check_memory(r, needed, "the %.2g points or so that h = %g gives", fmax(points, 1),
                         spacing));
    return spacing > LEAST_SPACING * shape_slack(s) ||
           FAIL(r->state, r->span,
                "h = %g is too fine for floating point this far "
                "from the origin; move the domain nearer",
                spacing);
}

static bool build_grid(cut_problem *p, double spacing, solution *out)
{
    const request *r = p->request;
    const problem *declared = r->model->problem;
    const solver_status status =
        grid_field_new(out->shape, spacing, request_snapshots(r), team_for(r), &p->field);
    out->field = (field *)p->field;
    REQUIRE(check_solver(r->state, status, declared->span));
    const cut_grid *grid = &p->field->grid;
    if (out->field->unknowns == 0)
        return FAIL(r->state, declared->span,
                    "the domain has no grid points at h = %g: it is empty, or thinner than that",
                    spacing);
    for (size_t k = 0; k < grid->dimension; k++)
        if (grid->axes[k].periodic && grid->axes[k].size < 3)
            return FAIL(r->state, r->span,
                        "h = %g leaves fewer than 3 points on the periodic axis %c", spacing,
                        "xyz"[k]);
    if (grid->has_thin_feature)
        plan_warn(
            r, declared->span,
            "the domain has a feature near %s that is too thin for h = %g; the answer may be poor "
            "there",
            point_text(grid->dimension, grid->thin_feature).text, spacing);
    return true;
}

static short_text place_of(const cut_problem *p, size_t point)
{
    const point_set points = grid_points(&p->field->grid);
    double x[MAX_DIMENSION];
    point_set_get(&points, point, x);
    return point_text(p->system.dimension, x);
}

static size_t distinct_values(const cut_problem *p, coefficient c)
{
    return c.values ? p->system.points : smaller(p->system.points, 1);
}

static bool sample_now(const cut_problem *p, const formula *f, double **values)
{
    const named_formula of = {.formula = formula_at_time(&p->request->state->formulas, f, p->time),
                              .what = "a coefficient",
                              .span = p->equation->form->line->span,
                              .state = p->equation->rate ? &p->state : NULL};
    return data_array(p->request, of, grid_points(&p->field->grid), values);
}

static bool sample_coefficient(cut_problem *p, const formula *f, coefficient *out)
{
    REQUIRE(f || NO_MEMORY(p->request->state));
    *out = (coefficient){.constant = f->number};
    if (f->op == F_CONSTANT && isfinite(f->number))
        return true;
    size_t i = 0;
    while (i < p->array_count && p->arrays[i].of != f)
        i++;
    if (i == p->array_count) {
        p->arrays[p->array_count++].of = f;
        REQUIRE(sample_now(p, f, &p->arrays[i].values));
    }
    *out = (coefficient){.values = p->arrays[i].values};
    return true;
}

/* Dividing by a coefficient that passes through zero would hide that the problem is ill-posed. */
static bool check_divisor(const cut_problem *p)
{
    const request *r = p->request;
    const source_span span = p->equation->form->line->span;
    if (p->equation->divisor->op == F_CONSTANT)
        return true;
    double *values = NULL;
    bool sound = sample_now(p, p->equation->divisor, &values);
    const bool positive = sound && team_max(p->system.team, p->system.points && values[0] > 0) > 0;
    for (size_t i = 0; sound && i < p->system.points; i++)
        if (values[i] == 0 || (values[i] > 0) != positive)
            sound = FAIL(r->state, span,
                         "the %s passes through zero near %s and is negative on one side, so this "
                         "problem is ill-posed",
                         r->model->evolves ? "coefficient of the time derivative"
                                           : "diffusion coefficient",
                         place_of(p, i).text);
    free(values);
    return sound;
}

static bool check_axis(cut_problem *p, size_t k)
{
    const request *r = p->request;
    const line_coefficients *c = &p->coefficients[k];
    const source_span span = p->equation->form->line->span;
    for (size_t i = 0; i < distinct_values(p, c->diffusion); i++) {
        const double q = coefficient_at(c->diffusion, i);
        if (q <= 0 && !r->model->evolves)
            return FAIL(r->state, span,
                        "the second derivatives in x and %c do not have the same sign at %s, so "
                        "this boundary value problem is ill-posed",
                        "xyz"[k], place_of(p, i).text);
        if (q <= 0)
            return FAIL(r->state, span,
                        "the %s is %s (%.3g) at %s, so this problem is ill-posed; check the sign "
                        "of the second derivative in %c",
                        p->equation->time_order == 1 ? "diffusion coefficient"
                                                     : "square of the wave speed",
                        q < 0 ? "negative" : "zero", q, place_of(p, i).text, "xyz"[k]);
    }
    return true;
}

static void check_drift(cut_problem *p, size_t k)
{
    const line_coefficients *c = &p->coefficients[k];
    const grid_axis *a = &p->field->grid.axes[k];
    const point_set points = grid_points(&p->field->grid);
    double first[1 + MAX_DIMENSION] = {0}; /* the first cell that is too long, and its place */
    double most = 0;
    for (size_t i = 0; i < larger(distinct_values(p, c->diffusion), distinct_values(p, c->drift));
         i++) {
        const double peclet =
            fabs(coefficient_at(c->drift, i)) * a->spacing / coefficient_at(c->diffusion, i);
        most = fmax(most, peclet);
        if (peclet > MOST_CELL_PECLET && first[0] == 0) {
            first[0] = peclet;
            point_set_get(&points, i, first + 1);
        }
    }
    p->peclet = fmax(p->peclet, team_max(p->system.team, most) * (double)a->size);
    if (!p->equation->rate && team_first(p->system.team, first[0] > 0, 1 + MAX_DIMENSION, first))
        plan_warn(p->request, p->equation->form->line->span,
                  "advection outweighs diffusion across one cell at %s (cell Peclet number %.3g), "
                  "so the answer may oscillate; use a smaller h",
                  point_text(p->system.dimension, first + 1).text, first[0]);
}

/* The last axis of a shared grid has points of its own. */
static bool turn_coefficients(cut_problem *p, const grid_axis *a, line_coefficients *c)
{
    coefficient *all[] = {&c->diffusion, &c->drift, &c->reaction};
    for (size_t i = 0; i < 3; i++) {
        if (!all[i]->values)
            continue;
        double *turned = vector_new(a->point_count);
        p->arrays[p->array_count++].values = turned;
        REQUIRE((turned || NO_MEMORY(p->request->state)) &&
                share_turn(a->share, all[i]->values, turned) == SOLVER_OK);
        all[i]->values = turned;
    }
    return true;
}

static void free_arrays(cut_problem *p)
{
    for (; p->array_count > 0; p->array_count--) {
        free(p->arrays[p->array_count - 1].values);
        p->arrays[p->array_count - 1].values = NULL;
    }
}

bool cut_problem_sample(cut_problem *p)
{
    formula_pool *pool = &p->request->state->formulas;
    const size_t dimension = p->system.dimension;
    coefficient share;
    free_arrays(p);
    p->system.excess = (coefficient){0};
    REQUIRE(check_divisor(p));
    REQUIRE(sample_coefficient(p, OVER(p->equation->reaction, NUMBER((double)dimension)), &share));
    p->least_reaction = INFINITY;
    p->most_reaction = -INFINITY;
    for (size_t i = 0; i < distinct_values(p, share); i++) {
        p->least_reaction = fmin(p->least_reaction, (double)dimension * coefficient_at(share, i));
        p->most_reaction = fmax(p->most_reaction, (double)dimension * coefficient_at(share, i));
    }
    p->least_reaction = -team_max(p->system.team, -p->least_reaction);
    p->most_reaction = team_max(p->system.team, p->most_reaction);
    if (!p->request->model->evolves && p->most_reaction > 0) {
        const formula *reaction = p->equation->reaction;
        REQUIRE(
            sample_coefficient(p, formula_binary(pool, F_MAX, reaction, NUMBER(0)),
                               &p->system.excess) &&
            sample_coefficient(
                p,
                formula_binary(pool, F_MIN, OVER(reaction, NUMBER((double)dimension)), NUMBER(0)),
                &share));
    }
    for (size_t k = 0; k < dimension; k++) {
        line_coefficients *c = &p->coefficients[k];
        c->reaction = share;
        REQUIRE(sample_coefficient(p, p->equation->diffusion[k], &c->diffusion) &&
                sample_coefficient(p, p->equation->drift[k], &c->drift) && check_axis(p, k));
        check_drift(p, k);
        REQUIRE(!p->field->grid.axes[k].turned || turn_coefficients(p, &p->field->grid.axes[k], c));
    }
    return true;
}

bool cut_problem_set_walls(cut_problem *p, double *snapshot, double time)
{
    for (size_t k = 0; k < p->system.dimension; k++) {
        const data_source *walls = &p->system.walls[k];
        double *values = snapshot + p->field->first_wall[k];
        REQUIRE(check_solver(p->request->state, walls->fill(walls->context, time, values),
                             p->request->span));
    }
    return !p->finish_walls ||
           check_solver(p->request->state, p->finish_walls(p, time, snapshot), p->request->span);
}

/* Sampling at the final time now finds data that go bad later, before the long work. */
static bool bind_data(cut_problem *p)
{
    const request *r = p->request;
    const cut_grid *grid = &p->field->grid;
    const named_formula source = {.formula = p->equation->source,
                                  .what = "the source",
                                  .span = p->equation->form->line->span};
    REQUIRE(walls_bind(r, p->check, grid, p->equation->rate != NULL, p->walls, &p->missed) &&
            data_init(&p->source, r, source, grid_points(grid)));
    p->system.source = data_as_source(&p->source);
    for (size_t k = 0; k < grid->dimension; k++)
        p->system.walls[k] = walls_as_source(&p->walls[k]);

    const size_t last = at_least_one(r->time_count) - 1;
    const double end = r->time_count ? r->times[last] : 0;
    double *scratch = p->field->snapshots[last];
    REQUIRE(check_solver(r->state, data_fill(&p->source, end, scratch), r->span));
    vector_combine(r->solver.threads, grid->point_count, 0, scratch, 0, scratch);
    return cut_problem_set_walls(p, scratch, end);
}

bool cut_problem_init(cut_problem *p, const request *r, const second_order *equation,
                      wall_check *check, double spacing, double bytes_per_point, solution *out)
{
    *p = (cut_problem){.request = r, .equation = equation, .check = check, .time = r->model->start};
    REQUIRE(check_size(p, spacing, bytes_per_point) && build_grid(p, spacing, out));
    p->system.dimension = r->model->dimension;
    p->system.points = p->field->grid.point_count;
    p->system.team = team_for(r);
    p->system.all_points = out->field->unknowns;
    p->system.first_point =
        p->field->share ? p->field->share->firsts[p->field->share->team->rank] : 0;
    return check_fluxes(r, equation->form, &p->field->grid) &&
           (equation->rate || cut_problem_sample(p)) && bind_data(p);
}

static void free_operators(cut_problem *p)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        line_operator_free(p->system.axes[k]);
        line_operator_free(p->system.coarse[k]);
        p->system.axes[k] = p->system.coarse[k] = NULL;
    }
    free_arrays(p);
    data_free(&p->source);
}

bool cut_problem_gather(cut_problem *p)
{
    free_operators(p);
    return check_solver(p->request->state, grid_field_gather(p->field), p->request->span);
}

void cut_problem_free(cut_problem *p)
{
    free_operators(p);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        walls_free(&p->walls[k]);
}
