/* The line solve for variable coefficients: a periodic solve on the continued segment, plus the
 * two wall layers that meet the wall values. Each row is first divided by 1 - shift c. */
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "space/fc/layer.h"

typedef struct {
    periodic_problem periodic;
    wall_layer layers[2];
    window_filter filters[2];
    size_t iterations; /* of the latest solve */
} variable_line;

typedef struct {
    line_factors base;
    const fc_lines *lines;
    double shift, tolerance;
    short_lines shorts;
    variable_line *segments;
} variable_factors;

size_t fc_variable_scratch(size_t room)
{
    return 3 * room + periodic_scratch(room);
}

static double row_weight(const variable_factors *factors, const segment *s, size_t j)
{
    const fc_lines *lines = factors->lines;
    const double c = coefficient_at(lines->coefficients.reaction, segment_point(lines->axis, s, j));
    return c == 0 ? 1 : 1 / (1 - factors->shift * c);
}

VECTORISED static void add_variable_layers(const variable_line *line, const line_task *task,
                                           const double *periodic, const double mismatch[2])
{
    const wall_layer *low = &line->layers[0], *high = &line->layers[1];
    const double determinant = 1 - low->at_walls[1] * high->at_walls[0];
    const double of_low = (mismatch[0] - high->at_walls[0] * mismatch[1]) / determinant;
    const double of_high = (mismatch[1] - low->at_walls[1] * mismatch[0]) / determinant;
    for (size_t j = 0; j < task->segment->count; j++)
        task->result[j] = periodic[j] + of_low * low->values[j] + of_high * high->values[j];
}

static solver_status solve_segment(const variable_factors *factors, line_task task, double *scratch)
{
    const fc_lines *lines = factors->lines;
    const segment *s = task.segment;
    variable_line *line = &factors->segments[task.number];
    const size_t period = line->periodic.period->length;
    double *f = scratch, *v = f + lines->room, *weighted = v + lines->room;
    if (lines->coefficients.reaction.values || lines->coefficients.reaction.constant != 0) {
        for (size_t j = 0; j < s->count; j++)
            weighted[j] = task.f[j] * row_weight(factors, s, j);
        task.f = weighted;
    }
    memcpy(f, task.f, s->count * sizeof *f);
    if (!s->ring)
        fc_continue(&lines->gram, task.f, s->count, period, f, 1);
    TRY(periodic_solve(&line->periodic, factors->tolerance, f, s->ring ? task.result : v,
                       weighted + lines->room, &line->iterations));
    if (s->ring)
        return SOLVER_OK;

    const fc_wall *walls = &lines->walls[s->wall];
    double mismatch[2];
    for (size_t side = 0; side < 2; side++)
        mismatch[side] =
            task.walls[side] - fc_wall_value(&walls[side], side, s->count, period, v, 1);
    add_variable_layers(line, &task, v, mismatch);
    for (size_t side = 0; side < 2 && !lines->options.single_solve; side++)
        fc_wall_stabilise(&walls[side], &lines->gram, &line->filters[side], side, &task);
    return SOLVER_OK;
}

static solver_status solve_batch(const void *context, size_t count, line_task *tasks,
                                 double *scratch)
{
    const variable_factors *factors = context;
    for (const line_task *task = tasks; task < tasks + count; task++) {
        if (segment_is_short(task->segment))
            short_lines_multiply(&factors->shorts, task);
        else
            TRY(solve_segment(factors, *task, scratch));
    }
    return SOLVER_OK;
}

static solver_status solve(const line_factors *base, const line_pass *pass)
{
    const variable_factors *factors = (const variable_factors *)base;
    return sweep_lines(&factors->lines->sweep, pass, solve_batch, factors);
}

size_t fc_iterations(const line_factors *base)
{
    if (base->solve != solve)
        return 0;
    const variable_factors *factors = (const variable_factors *)base;
    size_t most = 0;
    for (size_t i = 0; i < factors->lines->axis->segment_count; i++)
        most = larger(most, factors->segments[i].iterations);
    return most;
}

static solver_status factor_segment(const void *context, size_t number, double *scratch)
{
    const variable_factors *factors = context;
    const fc_lines *lines = factors->lines;
    const segment *s = &lines->axis->segments[number];
    variable_line *line = &factors->segments[number];
    if (segment_is_short(s))
        return SOLVER_OK;
    TRY(periodic_init(&line->periodic, fc_period_of(lines, number)));
    const double h = lines->axis->spacing;
    for (size_t j = 0; j < s->count; j++) {
        const size_t point = segment_point(lines->axis, s, j);
        const double weight = factors->shift * row_weight(factors, s, j) / h;
        line->periodic.p[j] = weight * coefficient_at(lines->coefficients.drift, point);
        line->periodic.q[j] = weight * coefficient_at(lines->coefficients.diffusion, point) / h;
        if (!(line->periodic.q[j] > 0 && isfinite(line->periodic.q[j])))
            return SOLVER_SINGULAR;
    }
    TRY(periodic_factor(&line->periodic, &lines->gram, s->count, scratch));
    for (size_t side = 0; side < 2 && !s->ring; side++) {
        window_filter_init(&line->filters[side], line->periodic.q[side ? s->count - 1 : 0]);
        if (!ALLOCATE(line->layers[side].values, s->count))
            return SOLVER_NO_MEMORY;
        TRY(wall_layer_find(&line->periodic, s, &lines->walls[s->wall], side, scratch,
                            &line->layers[side]));
    }
    return SOLVER_OK;
}

static void destroy(line_factors *base)
{
    variable_factors *factors = (variable_factors *)base;
    for (size_t i = 0; factors->segments && i < factors->lines->axis->segment_count; i++) {
        periodic_free(&factors->segments[i].periodic);
        free(factors->segments[i].layers[0].values);
        free(factors->segments[i].layers[1].values);
    }
    free(factors->segments);
    short_lines_free(&factors->shorts);
    free(factors);
}

solver_status fc_factor_variable(const line_operator *base, double shift, double tolerance,
                                 line_factors **out)
{
    const fc_lines *lines = (const fc_lines *)base;
    variable_factors *factors = calloc(1, sizeof *factors);
    *out = (line_factors *)factors;
    if (!factors)
        return SOLVER_NO_MEMORY;
    *factors = (variable_factors){{solve, destroy}, lines, shift, fmax(tolerance, 1e-14)};
    if (!ALLOCATE(factors->segments, lines->axis->segment_count))
        return SOLVER_NO_MEMORY;
    TRY(sweep_segments(&lines->sweep, factor_segment, factors));
    return short_lines_invert(&lines->shorts, shift, &factors->shorts);
}
