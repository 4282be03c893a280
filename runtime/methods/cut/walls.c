#include "methods/cut/walls.h"

#include <math.h>

#include "formula/algebra.h"
#include "methods/cut/wall_check.h"
#include "model/second_order.h"
#include "model/state_inputs.h"
#include "values/solution.h"

#define MOST_SKEW 1e-12       /* the squared sine of a derivative's angle to the normal: rounding */
#define STALE_ROBIN_PART 0.05 /* a Robin coefficient that moves by more needs new closures */

static void locate_part(const void *context, size_t first, size_t count,
                        double *const x[MAX_DIMENSION])
{
    const wall_part *part = context;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x[k][i] = part->axis->walls[part->walls[first + i]].x[k];
}

static point_set part_points(const wall_part *part)
{
    return (point_set){.count = part->count, .locate = locate_part, .context = part};
}

static bool find_normals(const request *r, size_t axis, wall_part *part)
{
    double *storage = calloc((2 + MAX_DIMENSION) * part->count, sizeof *storage);
    REQUIRE(storage || NO_MEMORY(r->state));
    part->state =
        (kernel_inputs){.count = STATE_INPUTS,
                        .arrays = {[STATE_VALUE] = storage, [STATE_RATE] = storage + part->count}};
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        part->state.arrays[STATE_NORMAL + k] = storage + (2 + k) * part->count;
    for (size_t i = 0; i < part->count; i++) {
        const wall *w = &part->axis->walls[part->walls[i]];
        double normal[MAX_DIMENSION];
        REQUIRE(check_solver(
            r->state, shape_normal(w->label, w->x, axis, part->walls[i] % 2 ? 1 : -1, normal),
            r->span));
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            part->state.arrays[STATE_NORMAL + k][i] = normal[k];
    }
    return true;
}

/* It is an error if the derivative is along anything but the normal. */
static bool check_direction(const request *r, const linear_form *form, const wall_part *part)
{
    formula_pool *pool = &r->state->formulas;
    const formula *square = NUMBER(0);
    for (size_t k = 0; k < r->model->dimension; k++)
        square = PLUS(square, SQUARE(form_coefficient(pool, form, SCALAR_UNKNOWN, k, 1)));
    formula_data skew;
    double *values = NULL;
    const named_formula of = {
        .formula = MINUS(NUMBER(1),
                         OVER(SQUARE(form_normal_coefficient(pool, form, SCALAR_UNKNOWN)), square)),
        .what = "",
        .span = form->line->span,
        .state = &part->state};
    bool normal = data_init(&skew, r, of, part_points(part)) &&
                  (ALLOCATE(values, part->count) || NO_MEMORY(r->state)) &&
                  check_solver(r->state, data_try(&skew, r->model->start, values), of.span);
    for (size_t i = 0; normal && i < part->count; i++)
        if (values[i] > MOST_SKEW)
            normal =
                FAIL(r->state, of.span,
                     "at %s this condition has a derivative along the boundary; it may have only "
                     "the normal one, dn",
                     point_text(r->model->dimension, part->axis->walls[part->walls[i]].x).text);
    free(values);
    data_free(&skew);
    return normal;
}

static bool bind_flux(const request *r, const linear_form *form, wall_part *part)
{
    formula_pool *pool = &r->state->formulas;
    const formula *u = scalar_value(pool, r->model);
    REQUIRE(check_direction(r, form, part));
    const formula *flux = solved_for_slope(pool, form);
    const formula *robin = robin_coefficient(pool, r->model, flux);
    REQUIRE(robin || NO_MEMORY(r->state));
    part->general &= form->nonlinear || robin->uses & USES_TIME;
    const formula *datum = part->general
                               ? PLUS(flux, TIMES(formula_leaf(pool, F_INPUT, STATE_RATE), u))
                               : formula_without(pool, flux, 0, 0);
    const point_set points = part_points(part);
    return data_init(&part->data, r,
                     (named_formula){.formula = datum,
                                     .what = "the boundary flux",
                                     .span = form->line->span,
                                     .state = &part->state},
                     points) &&
           data_init(&part->robin, r,
                     (named_formula){.formula = robin,
                                     .what = "the boundary flux",
                                     .span = form->line->span,
                                     .state = &part->state},
                     points);
}

static bool bind_part(const request *r, size_t axis, size_t line, const size_t *owners,
                      wall_part *part)
{
    const linear_form *form = &r->model->forms[line];
    part->flux = part->count > 0 && form_is_flux(form);
    part->general &= part->flux;
    if (part->count == 0)
        return true;
    REQUIRE(ALLOCATE(part->walls, part->count) || NO_MEMORY(r->state));
    for (size_t i = 0, found = 0; found < part->count; i++)
        if (owners[i] == line)
            part->walls[found++] = i;
    const bool needs_normals = part->flux || form->line->residual->uses & USES_NORMAL;
    REQUIRE(!needs_normals || find_normals(r, axis, part));
    if (part->flux)
        return bind_flux(r, form, part);
    const named_formula of = {.formula = form_solved(&r->state->formulas, form),
                              .what = "the boundary value",
                              .span = form->line->span,
                              .state = needs_normals ? &part->state : NULL};
    return data_init(&part->data, r, of, part_points(part));
}

static bool bind_axis(const request *r, const boundary *b, const cut_grid *grid, size_t k,
                      bool general, wall_data *out)
{
    const grid_axis *axis = &grid->axes[k];
    const size_t lines = r->model->problem->line_count;
    size_t *owners = NULL;
    bool bound = (ALLOCATE(out->parts, lines) && ALLOCATE(out->scratch, axis->wall_count) &&
                  ALLOCATE(owners, axis->wall_count)) ||
                 NO_MEMORY(r->state);
    out->part_count = bound ? lines : 0;
    for (size_t i = 0; bound && i < axis->wall_count; i++) {
        bound = boundary_choose(b, &axis->walls[i], k, &owners[i]);
        out->parts[owners[i]].axis = axis;
        out->parts[owners[i]].count++;
    }
    for (size_t line = 0; bound && line < lines; line++) {
        out->parts[line].general = general;
        bound = bind_part(r, k, line, owners, &out->parts[line]);
    }
    free(owners);
    return bound;
}

/* A condition that holds on no wall of the grid is surplus only if it holds on no probe either. */
static bool find_missed(const request *r, wall_check *check, boundary *b, const wall_probe **missed)
{
    const problem *p = r->model->problem;
    for (size_t line = 0; line < p->line_count; line++) {
        if (b->used[line] || !is_boundary_line(&p->lines[line]))
            continue;
        REQUIRE(find_probes(r, check));
        const probe_list *probes = &check->probes;
        for (size_t i = 0; i < probes->count && !b->used[line]; i++) {
            b->used[line] = probes->items[i].part == line;
            if (b->used[line])
                *missed = &probes->items[i];
        }
    }
    if (r->trial || boundary_check_used(b))
        return true;
    blame_grid(r);
    return false;
}

bool walls_bind(const request *r, wall_check *check, const cut_grid *grid, bool general,
                wall_data out[MAX_DIMENSION], const wall_probe **missed)
{
    boundary b;
    bool bound = boundary_init(r->state, r->model->problem, &b);
    for (size_t k = 0; bound && k < grid->dimension; k++)
        bound = bind_axis(r, &b, grid, k, general, &out[k]);
    bound = bound && find_missed(r, check, &b, missed);
    if (bound && *missed)
        plan_warn(r, r->model->problem->lines[(*missed)->part].span,
                  "this condition holds near %s on a part that is too small for h = %g, and so has "
                  "no effect",
                  point_text(grid->dimension, (*missed)->at.x).text, grid->axes[0].spacing);
    boundary_free(&b);
    return bound;
}

void walls_free(wall_data *data)
{
    for (size_t i = 0; i < data->part_count; i++) {
        free(data->parts[i].walls);
        free(data->parts[i].state.arrays[STATE_VALUE]);
        data_free(&data->parts[i].data);
        data_free(&data->parts[i].robin);
    }
    free(data->parts);
    free(data->scratch);
    *data = (wall_data){0};
}

static solver_status fill_walls(void *context, double time, double *values)
{
    const wall_data *data = context;
    for (wall_part *part = data->parts; part < data->parts + data->part_count; part++) {
        if (part->count > 0)
            TRY(part->general ? data_try(&part->data, time, data->scratch)
                              : data_fill(&part->data, time, data->scratch));
        for (size_t i = 0; i < part->count; i++)
            values[part->walls[i]] = data->scratch[i];
    }
    return SOLVER_OK;
}

data_source walls_as_source(wall_data *data)
{
    bool steady = true;
    for (size_t i = 0; i < data->part_count; i++)
        steady &= data->parts[i].count == 0 || data_as_source(&data->parts[i].data).steady;
    return (data_source){.fill = fill_walls, .context = data, .steady = steady};
}

void walls_take_values(const wall_data *data, const double *values)
{
    for (const wall_part *part = data->parts; part < data->parts + data->part_count; part++)
        for (size_t i = 0; part->general && i < part->count; i++)
            part->state.arrays[STATE_VALUE][i] = values[part->walls[i]];
}

solver_status walls_linearise(const wall_data *data, double time, double spacing,
                              wall_condition *conditions, bool *changed)
{
    for (wall_part *part = data->parts; part < data->parts + data->part_count; part++) {
        if (part->flux)
            TRY(data_fill(&part->robin, time, data->scratch));
        for (size_t i = 0; i < part->count; i++) {
            wall_condition *c = &conditions[part->walls[i]];
            *c = (wall_condition){.value = 1};
            if (!part->flux)
                continue;
            double *const *state = part->state.arrays;
            *c = (wall_condition){.value = data->scratch[i],
                                  .slope = 1 / spacing,
                                  .normal = {state[STATE_NORMAL][i], state[STATE_NORMAL + 1][i],
                                             state[STATE_NORMAL + 2][i]}};
            *changed |= fabs(c->value - state[STATE_RATE][i]) > STALE_ROBIN_PART * fabs(c->value);
        }
    }
    return SOLVER_OK;
}

void walls_adopt(const wall_data *data, const wall_condition *conditions)
{
    for (const wall_part *part = data->parts; part < data->parts + data->part_count; part++)
        for (size_t i = 0; part->flux && i < part->count; i++)
            part->state.arrays[STATE_RATE][i] = conditions[part->walls[i]].value;
}
