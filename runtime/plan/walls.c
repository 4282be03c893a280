#include "plan/walls.h"

static void locate_part(const void *context, size_t first, size_t count,
                        double *const x[MAX_DIMENSION])
{
    const wall_part *part = context;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            x[k][i] = part->axis->walls[part->walls[first + i]].x[k];
}

static bool bind_part(const request *r, size_t line, const size_t *owners, wall_part *part)
{
    if (part->count == 0)
        return true;
    REQUIRE(ALLOCATE(part->walls, part->count) || NO_MEMORY(r->state));
    for (size_t i = 0, found = 0; found < part->count; i++)
        if (owners[i] == line)
            part->walls[found++] = i;
    const linear_form *form = &r->model->forms[line];
    const named_formula of = {form_solved(&r->state->formulas, form), "the boundary value",
                              form->line->span};
    return data_init(&part->data, r, of, (point_set){part->count, locate_part, part});
}

static bool bind_axis(const request *r, const boundary *b, const cut_grid *grid, size_t k,
                      wall_data *out)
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
    for (size_t line = 0; bound && line < lines; line++)
        bound = bind_part(r, line, owners, &out->parts[line]);
    free(owners);
    return bound;
}

bool walls_bind(const request *r, const cut_grid *grid, wall_data out[MAX_DIMENSION])
{
    boundary b;
    bool bound = boundary_init(r->state, r->model->problem, &b);
    for (size_t k = 0; bound && k < grid->dimension; k++)
        bound = bind_axis(r, &b, grid, k, &out[k]);
    bound = bound && (r->trial || boundary_check_used(&b));
    boundary_free(&b);
    return bound;
}

void walls_free(wall_data *data)
{
    for (size_t i = 0; i < data->part_count; i++) {
        free(data->parts[i].walls);
        data_free(&data->parts[i].data);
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
            TRY(data_fill(&part->data, time, data->scratch));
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
    return (data_source){fill_walls, data, steady};
}
