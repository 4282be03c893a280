/* Setting up the operator, and applying it. */
#include "space/fc/lines.h"

#include <limits.h>

#include "base/vector.h"

static solver_status add_period(fc_lines *lines, size_t length)
{
    fc_period *period = &lines->periods[lines->period_count++];
    *period = (fc_period){length, fft_plan_for(length), vector_new(length)};
    if (!period->plan || !period->derivatives)
        return SOLVER_NO_MEMORY;
    for (size_t mode = 0; mode < length; mode++) {
        const double k = fft_wavenumber(length, mode);
        period->derivatives[mode] = -(k * k + (2 * mode == length ? 0 : k)) / (double)length;
    }
    lines->room = larger(lines->room, (length + 7) / 8 * 8);
    return SOLVER_OK;
}

static solver_status prepare_segment(fc_lines *lines, size_t number)
{
    const segment *s = &lines->axis->segments[number];
    if (segment_is_short(s))
        return SOLVER_OK;
    for (size_t side = 0; side < 2 && !s->ring; side++)
        fc_wall_init(&lines->walls[s->wall + side], &lines->gram, s->gap[side]);
    const size_t extension = lines->variable ? WIDE_EXTENSION : BLEND;
    const size_t length = s->ring ? s->count : fft_fast_length(s->count + extension);
    size_t known = 0;
    while (known < lines->period_count && lines->periods[known].length != length)
        known++;
    lines->period_of[number] = (unsigned char)known; /* three lengths an octave: under 256 in all */
    return known < lines->period_count ? SOLVER_OK : add_period(lines, length);
}

/* The operator is the limit of (L - I) / shift as the shift vanishes. */
VECTORISED static void apply_segment(const fc_lines *lines, const line_task *task, double *z)
{
    const segment *s = task->segment;
    const fc_period *period = fc_period_of(lines, task->number);
    for (size_t j = 0; j < period->length; j++) {
        z[2 * j] = j < s->count ? task->f[j] : 0;
        z[2 * j + 1] = 0;
    }
    if (!s->ring)
        fc_continue(&lines->gram, task->f, s->count, period->length, z, 2);
    fft_filter(period->plan, period->derivatives, z, z + 2 * lines->room);
    for (size_t j = 0; j < s->count; j++)
        task->result[j] = z[2 * j];
    for (size_t side = 0; side < 2 && !s->ring; side++)
        fc_wall_differentiate(&lines->walls[s->wall + side], &lines->gram, side, task);

    const line_coefficients c = lines->coefficients;
    const double per_cell = 1 / lines->axis->spacing;
    for (size_t j = 0; j < s->count; j++) {
        const size_t point = segment_point(lines->axis, s, j);
        const double second = coefficient_at(c.diffusion, point) * task->result[j] * per_cell;
        task->result[j] = (second + coefficient_at(c.drift, point) * z[2 * j + 1]) * per_cell +
                          coefficient_at(c.reaction, point) * task->f[j];
    }
}

static solver_status apply_batch(const void *context, size_t count, line_task *tasks,
                                 double *scratch)
{
    const fc_lines *lines = context;
    for (const line_task *task = tasks; task < tasks + count; task++) {
        if (segment_is_short(task->segment))
            short_lines_multiply(&lines->shorts, task);
        else
            apply_segment(lines, task, scratch);
    }
    return SOLVER_OK;
}

static solver_status apply(const line_operator *base, const line_pass *pass)
{
    const fc_lines *lines = (const fc_lines *)base;
    return sweep_lines(&lines->sweep, pass, apply_batch, lines);
}

static solver_status roughness(const line_operator *base, const line_pass *pass)
{
    return sweep_roughness(&((const fc_lines *)base)->sweep, pass);
}

static void destroy(line_operator *base)
{
    fc_lines *lines = (fc_lines *)base;
    for (size_t i = 0; i < lines->period_count; i++)
        free(lines->periods[i].derivatives);
    free(lines->periods);
    free(lines->period_of);
    free(lines->walls);
    short_lines_free(&lines->shorts);
    sweeper_free(&lines->sweep);
    free(lines);
}

solver_status fc_lines_new(const cut_grid *grid, size_t axis, const line_coefficients *c,
                           fc_options options, line_operator **out)
{
    const grid_axis *a = &grid->axes[axis];
    fc_lines *lines = aligned_alloc(_Alignof(fc_lines), sizeof *lines);
    *out = (line_operator *)lines;
    if (!lines)
        return SOLVER_NO_MEMORY;
    *lines = (fc_lines){{.apply = apply, .destroy = destroy}, a, *c, options};
    lines->variable =
        c->diffusion.values || c->drift.values || c->reaction.values || c->drift.constant != 0;
    lines->base.factor = lines->variable ? fc_factor_variable : fc_factor_constant;
    line_operator_describe(&lines->base, a, c->diffusion);
    lines->base.roughness = grid->dimension > 1 ? roughness : NULL;
    fc_gram_init(&lines->gram, options.degree);

    if (!ALLOCATE(lines->walls, a->wall_count) || !ALLOCATE(lines->periods, UCHAR_MAX) ||
        !ALLOCATE(lines->period_of, a->segment_count))
        return SOLVER_NO_MEMORY;
    for (size_t number = 0; number < a->segment_count; number++) {
        TRY(prepare_segment(lines, number));
        /* On its own, a continued line has a real spectrum. */
        if (segment_is_short(&a->segments[number]))
            lines->base.roughness = roughness;
    }
    const size_t scratch = lines->variable ? fc_variable_scratch(lines->room) : 4 * lines->room;
    TRY(sweeper_init(&lines->sweep, a, options.threads, scratch));
    return short_lines_build(&lines->sweep, c, &lines->shorts);
}
