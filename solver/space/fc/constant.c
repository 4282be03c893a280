/* The line solve for constant coefficients: (1 - a^2 D^2) u = f, with a in cells.
 *
 * Continue f, divide its modes by 1 + a^2 k^2, and add the two exponentials that decay from the
 * walls to meet the wall values. The symbol is real, so two lines share one complex transform. */
#include <math.h>

#include "base/vector.h"
#include "space/fc/lines.h"

typedef struct {
    double entry[2]; /* the decay from each wall to its end point */
    double across;   /* and to the other wall */
    double inverse;  /* 1 / (1 - across^2) */
} layer_pair;

typedef struct {
    line_factors base;
    const fc_lines *lines;
    short_lines shorts;
    double weight; /* of f: 1 / (1 - shift c) */
    window_filter filter;
    double *symbols; /* for each period, `room` apart */
    double *decay;   /* exp(-j / a) while that matters, and then the same reversed */
    size_t reach;
    layer_pair *layers;
} constant_factors;

VECTORISED static void add_layers(const constant_factors *factors, const line_task *task,
                                  const double wall_values[2])
{
    const layer_pair *layers = &factors->layers[task->number];
    const double low = task->walls[0] - wall_values[0], high = task->walls[1] - wall_values[1];
    const double from_low = (low - layers->across * high) * layers->inverse * layers->entry[0];
    const double from_high = (high - layers->across * low) * layers->inverse * layers->entry[1];
    const size_t n = task->segment->count, reach = smaller(n, factors->reach);
    const double *falling = factors->decay, *rising = factors->decay + 2 * factors->reach - reach;
    double *restrict u = task->result;
    for (size_t j = 0; j < reach; j++)
        u[j] += from_low * falling[j];
    for (size_t j = 0; j < reach; j++)
        u[n - reach + j] += from_high * rising[j];
}

static void meet_walls(const constant_factors *factors, const line_task *task, size_t period,
                       const double *periodic)
{
    const fc_lines *lines = factors->lines;
    const fc_wall *walls = &lines->walls[task->segment->wall];
    double wall_values[2];
    for (size_t side = 0; side < 2; side++)
        wall_values[side] =
            fc_wall_value(&walls[side], side, task->segment->count, period, periodic, 2);
    add_layers(factors, task, wall_values);
    for (size_t side = 0; side < 2 && !lines->options.single_solve; side++)
        fc_wall_stabilise(&walls[side], &lines->gram, &factors->filter, side, task);
}

/* `second` is no longer than `first`, and may be the same line. */
VECTORISED static void solve_pair(const constant_factors *factors, const line_task *first,
                                  const line_task *second, double *restrict z)
{
    const fc_lines *lines = factors->lines;
    const fc_period *period = fc_period_of(lines, first->number);
    const size_t n = first->segment->count, m = second->segment->count;
    const line_task *const pair[] = {first, second};
    const size_t walled = first->segment->ring ? 0 : 2;

    const double *real = first->f, *imaginary = second->f;
    for (size_t j = 0; j < m; j++) {
        z[2 * j] = real[j];
        z[2 * j + 1] = imaginary[j];
    }
    for (size_t j = m; j < n; j++)
        z[2 * j] = real[j];
    for (size_t i = 0; i < walled; i++)
        fc_continue(&lines->gram, pair[i]->f, pair[i]->segment->count, period->length, z + i, 2);

    fft_filter(period->plan, factors->symbols + lines->room * lines->period_of[first->number], z,
               z + 2 * lines->room);

    for (size_t i = 0; i < (first == second ? 1U : 2U); i++) {
        double *restrict u = pair[i]->result;
        for (size_t j = 0; j < pair[i]->segment->count; j++)
            u[j] = z[2 * j + i];
        if (walled)
            meet_walls(factors, pair[i], period->length, z + i);
    }
}

static solver_status solve_batch(const void *context, size_t count, line_task *tasks,
                                 double *scratch)
{
    const constant_factors *factors = context;
    const line_task *sorted[BATCH]; /* longest first, so that partners are alike */
    size_t waiting = 0;
    for (line_task *task = tasks; task < tasks + count; task++) {
        if (segment_is_short(task->segment)) {
            short_lines_multiply(&factors->shorts, task);
            continue;
        }
        if (factors->weight != 1)
            vector_combine(1, task->segment->count, factors->weight, task->f, 0, task->f);
        size_t place = waiting++;
        for (; place > 0 && sorted[place - 1]->segment->count < task->segment->count; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = task;
    }
    for (size_t i = 0; i < waiting; i++) {
        const bool paired =
            i + 1 < waiting && sorted[i]->segment->ring == sorted[i + 1]->segment->ring;
        solve_pair(factors, sorted[i], sorted[i + paired], scratch);
        i += paired;
    }
    for (size_t i = 0; i < waiting && factors->weight != 1; i++)
        vector_combine(1, sorted[i]->segment->count, 1 / factors->weight, sorted[i]->f, 0,
                       sorted[i]->f);
    return SOLVER_OK;
}

static solver_status solve(const line_factors *base, const line_pass *pass)
{
    const constant_factors *factors = (const constant_factors *)base;
    return sweep_lines(&factors->lines->sweep, pass, solve_batch, factors);
}

static void destroy(line_factors *base)
{
    constant_factors *factors = (constant_factors *)base;
    short_lines_free(&factors->shorts);
    free(factors->symbols);
    free(factors->decay);
    free(factors->layers);
    free(factors);
}

static double decay_over(double distance, double a)
{
    return distance < 42 * a ? exp(-distance / a) : 0;
}

static void tabulate(const constant_factors *factors, double a)
{
    const fc_lines *lines = factors->lines;
    for (size_t i = 0; i < lines->period_count; i++) {
        const size_t length = lines->periods[i].length;
        for (size_t mode = 0; mode < length; mode++) {
            const double ak = a * fft_wavenumber(length, mode);
            factors->symbols[i * lines->room + mode] = 1 / ((1 + ak * ak) * (double)length);
        }
    }
    for (size_t j = 0; j < factors->reach; j++)
        factors->decay[j] = factors->decay[2 * factors->reach - 1 - j] = decay_over((double)j, a);
    for (size_t i = 0; i < lines->axis->segment_count; i++) {
        const segment *s = &lines->axis->segments[i];
        const double length = (double)(s->count - 1) + s->gap[0] + s->gap[1];
        factors->layers[i] = (layer_pair){{decay_over(s->gap[0], a), decay_over(s->gap[1], a)},
                                          decay_over(length, a),
                                          -1 / expm1(-2 * length / a)};
    }
}

solver_status fc_factor_constant(const line_operator *base, double shift, double tolerance,
                                 line_factors **out)
{
    (void)tolerance;
    const fc_lines *lines = (const fc_lines *)base;
    constant_factors *factors = calloc(1, sizeof *factors);
    *out = (line_factors *)factors;
    if (!factors)
        return SOLVER_NO_MEMORY;
    *factors = (constant_factors){{solve, destroy}, lines};
    factors->weight = 1 / (1 - shift * lines->coefficients.reaction.constant);
    const double a = sqrt(shift * lines->coefficients.diffusion.constant * factors->weight) /
                     lines->axis->spacing;
    if (!(a > 0 && isfinite(a * a)))
        return SOLVER_SINGULAR;
    window_filter_init(&factors->filter, a * a);
    factors->reach = (size_t)fmin(42 * a + 1, (double)lines->axis->longest);
    if (!ALLOCATE(factors->symbols, lines->period_count * lines->room) ||
        !ALLOCATE(factors->decay, 2 * factors->reach) ||
        !ALLOCATE(factors->layers, lines->axis->segment_count))
        return SOLVER_NO_MEMORY;
    tabulate(factors, a);
    return short_lines_invert(&lines->shorts, shift, &factors->shorts);
}
