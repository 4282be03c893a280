#include "space/line/equation.h"

#include <math.h>

#include "base/vector.h"

static solver_status fill_steady_source(line_equation *e, double time)
{
    if (e->steady_source)
        return SOLVER_OK;
    e->steady_source = vector_reserve(e->base.size);
    if (!e->steady_source)
        return SOLVER_NO_MEMORY;
    return line_system_fill_source(e->evolution.system, time, e->steady_source);
}

/* The source is NULL if it is zero. */
static solver_status data_at(line_equation *e, moment at, line_data *out)
{
    const line_system *system = e->evolution.system;
    const bool changes = system->source.fill && !system->source.steady;
    line_data *slot = &e->slots[at.slot];
    if (!slot->walls) {
        *slot = (line_data){.time = NAN,
                            .source = vector_reserve(changes ? system->points : 0),
                            .walls = vector_new(line_system_wall_count(system))};
    }
    if (!slot->source || !slot->walls)
        return SOLVER_NO_MEMORY;
    if (system->source.fill && !changes)
        TRY(fill_steady_source(e, at.time));
    if (slot->time != at.time) {
        slot->time = NAN;
        if (changes)
            TRY(line_system_fill_source(system, at.time, slot->source));
        TRY(line_system_fill_walls(system, at.time, slot->walls));
        slot->time = at.time;
    }
    *out = *slot;
    if (!changes)
        out->source = e->steady_source;
    return SOLVER_OK;
}

static solver_status residual(discrete_operator *op, moment at, const double *u, const double *rate,
                              double *out)
{
    INVARIANT(!rate);
    line_equation *e = (line_equation *)op;
    const line_system *system = e->evolution.system;
    if (e->evolution.rate)
        return e->evolution.rate(e->evolution.context, at.time, u, out);
    if (at.slot == NO_SLOT) {
        TRY(line_system_fill_source(system, at.time, out));
        TRY(line_system_fill_walls(system, at.time, e->walls));
        return line_system_add(system, u, e->walls, 1, out);
    }
    line_data data;
    TRY(data_at(e, at, &data));
    if (data.source)
        vector_combine(e->threads, op->size, 1, data.source, 0, out);
    else
        vector_clear(op->size, out);
    return line_system_add(system, u, data.walls, 1, out);
}

static void describe_lines(line_equation *e)
{
    const line_system *system = e->evolution.system;
    e->base.slowest = system->axes[0]->slowest;
    e->base.fastest = line_system_fastest(system);
    if (system->coarse[0])
        e->base.quality = SOLVE_ROUGH_CYCLE;
}

static solver_status linearise(discrete_operator *op, double time, const double *u)
{
    line_equation *e = (line_equation *)op;
    preconditioner_forget(&e->cycle);
    TRY(e->evolution.linearise(e->evolution.context, time, u));
    describe_lines(e);
    return SOLVER_OK;
}

static solver_status apply(discrete_operator *op, double shift, const double *x, double *y)
{
    const line_equation *e = (const line_equation *)op;
    vector_combine(e->threads, op->size, shift, x, 0, y);
    return line_system_add(e->evolution.system, x, NULL, -1, y);
}

/* The cycle factors its lines as it meets them. */
static solver_status factor(discrete_operator *op, double shift)
{
    ((line_equation *)op)->shift = shift;
    return SOLVER_OK;
}

static solver_status solve(discrete_operator *op, const double *b, double *x)
{
    line_equation *e = (line_equation *)op;
    return precondition(&e->cycle, e->shift, b, x);
}

static solver_status split_step(discrete_operator *op, const moment *at, double step, double *u)
{
    line_equation *e = (line_equation *)op;
    const line_system *system = e->evolution.system;
    line_data data = {0};
    if (at && !e->evolution.rate)
        TRY(data_at(e, *at, &data));
    if (data.source)
        vector_combine(e->threads, op->size, step, data.source, 1, u);
    line_factors *const *factors = NULL;
    TRY(cycle_factors(&e->cycle.own, step, &factors));
    line_pass pass = {.input = u, .walls = data.walls, .result = u};
    for (size_t k = 0; k < system->dimension; k++) {
        TRY(factors[k]->solve(factors[k], &pass));
        if (pass.walls)
            pass.walls += system->axes[k]->wall_count;
    }
    return SOLVER_OK;
}

solver_status line_equation_init(line_equation *e, int threads, const evolution *of,
                                 line_operator *const *lines)
{
    const line_system *system = of->system;
    *e = (line_equation){.evolution = *of, .threads = threads};
    e->base =
        (discrete_operator){.size = system->points,
                            .total_size = line_system_size(system),
                            .team = system->team,
                            .quality = system->dimension == 1 ? SOLVE_NEAR_EXACT : SOLVE_CYCLE,
                            .residual = residual,
                            .linearise = of->linearise ? linearise : NULL,
                            .apply = apply,
                            .factor = factor,
                            .solve = solve,
                            .split_step = split_step};
    if (!of->linearise) {
        describe_lines(e);
        if (!ALLOCATE(e->walls, line_system_wall_count(system)))
            return SOLVER_NO_MEMORY;
    }
    return preconditioner_init(&e->cycle, threads, system, lines);
}

void line_equation_free(line_equation *e)
{
    preconditioner_free(&e->cycle);
    for (size_t i = 0; i < MOMENT_SLOTS; i++) {
        free(e->slots[i].source);
        free(e->slots[i].walls);
    }
    free(e->steady_source);
    free(e->walls);
}
