#include "space/cut/three_point.h"

#include <math.h>

#include "base/vector.h"
#include "space/cut/short_lines.h"

typedef struct {
    line_operator base;
    sweeper sweep;
    const wall_condition *conditions; /* of this axis; may be NULL */
    size_t number;                    /* of the axis */
    short_lines shorts;
    double *lower, *centre, *upper; /* the rows, in segment order */
} three_point;

typedef struct {
    line_factors base;
    const three_point *lines;
    double shift;
    short_lines shorts;
    double *pivots;   /* reciprocals */
    double *response; /* of the rest of a ring to its last point */
} three_point_factors;

/* The high-order operators hold an end point about this hard to its wall. A flux wall takes each
 * line's share of its transfer. */
static double hold(const three_point *lines, const segment *s, size_t side)
{
    const wall_condition *c = lines->conditions ? &lines->conditions[s->wall + side] : NULL;
    const double gap = fmax(s->gap[side], 0.1);
    if (!c || c->slope == 0)
        return 1 / gap;
    const double transfer = fmax(c->value, 0) * fabs(c->normal[lines->number]);
    return transfer / (transfer * gap + c->slope);
}

static void fill_rows(const three_point *lines, const segment *s, const line_coefficients *c)
{
    const grid_axis *axis = lines->sweep.axis;
    const double h = axis->spacing;
    for (size_t j = 0; j < s->count; j++) {
        const size_t point = segment_point(axis, s, j), row = s->start + j;
        const double p = coefficient_at(c->drift, point) / (2 * h);
        const double q = fmax(coefficient_at(c->diffusion, point) / (h * h), fabs(p));
        lines->lower[row] = q - p;
        lines->upper[row] = q + p;
        if (j == 0 && !s->ring)
            lines->lower[row] *= hold(lines, s, 0);
        if (j + 1 == s->count && !s->ring)
            lines->upper[row] *= hold(lines, s, 1);
        lines->centre[row] =
            fmin(coefficient_at(c->reaction, point), 0) - lines->lower[row] - lines->upper[row];
    }
}

VECTORISED static solver_status apply_batch(const void *context, size_t count, line_task *tasks,
                                            double *scratch)
{
    (void)scratch;
    const three_point *lines = context;
    for (const line_task *task = tasks; task < tasks + count; task++) {
        const segment *s = task->segment;
        if (segment_is_short(s) && !lines->conditions) {
            short_lines_multiply(&lines->shorts, task);
            continue;
        }
        const size_t last = s->count - 1;
        const double *f = task->f, *lower = lines->lower + s->start;
        const double *centre = lines->centre + s->start, *upper = lines->upper + s->start;
        const double before = s->ring ? f[last] : task->walls[0];
        const double after = s->ring ? f[0] : task->walls[1];
        double *restrict out = task->result;
        out[0] = lower[0] * before + centre[0] * f[0] + upper[0] * (last ? f[1] : after);
        for (size_t j = 1; j < last; j++)
            out[j] = lower[j] * f[j - 1] + centre[j] * f[j] + upper[j] * f[j + 1];
        if (last)
            out[last] = lower[last] * f[last - 1] + centre[last] * f[last] + upper[last] * after;
    }
    return SOLVER_OK;
}

static solver_status apply(const line_operator *base, const line_pass *pass)
{
    const three_point *lines = (const three_point *)base;
    return sweep_lines(&lines->sweep, pass, apply_batch, lines);
}

/* Thomas's algorithm on `count` rows from `start`. `f` and `u` may be the same. */
VECTORISED static void substitute(const three_point_factors *factors, size_t start, size_t count,
                                  const double walls[2], const double *f, double *u)
{
    const double *lower = factors->lines->lower + start, *upper = factors->lines->upper + start;
    const double *pivots = factors->pivots + start, shift = factors->shift;
    double neighbour = walls[0];
    for (size_t j = 0; j < count; j++) {
        const double own = f[j] * pivots[j];
        u[j] = neighbour = shift * lower[j] * pivots[j] * neighbour + own;
    }
    neighbour = walls[1];
    for (size_t j = count; j-- > 0;)
        u[j] = neighbour = shift * upper[j] * pivots[j] * neighbour + u[j];
}

/* A ring's last point is the wall at both ends of the rest; its own row then settles its value. */
static void solve_ring(const three_point_factors *factors, const line_task *task)
{
    const three_point *lines = factors->lines;
    const size_t start = task->segment->start, last = task->segment->count - 1, row = start + last;
    const double *response = factors->response + start;
    const double lower = factors->shift * lines->lower[row],
                 upper = factors->shift * lines->upper[row];
    double *u = task->result;
    substitute(factors, start, last, (const double[]){0, 0}, task->f, u);
    u[last] = (task->f[last] + lower * u[last - 1] + upper * u[0]) /
              (1 - factors->shift * lines->centre[row] - lower * response[last - 1] -
               upper * response[0]);
    vector_combine(1, last, u[last], response, 1, u);
}

static solver_status solve_batch(const void *context, size_t count, line_task *tasks,
                                 double *scratch)
{
    (void)scratch;
    const three_point_factors *factors = context;
    for (const line_task *task = tasks; task < tasks + count; task++) {
        const segment *s = task->segment;
        if (segment_is_short(s) && !factors->lines->conditions)
            short_lines_multiply(&factors->shorts, task);
        else if (s->ring)
            solve_ring(factors, task);
        else
            substitute(factors, s->start, s->count, task->walls, task->f, task->result);
    }
    return SOLVER_OK;
}

static solver_status solve(const line_factors *base, const line_pass *pass)
{
    const three_point_factors *factors = (const three_point_factors *)base;
    return sweep_lines(&factors->lines->sweep, pass, solve_batch, factors);
}

static solver_status factor_segment(const void *context, size_t number, double *scratch)
{
    (void)scratch;
    const three_point_factors *factors = context;
    const three_point *lines = factors->lines;
    const segment *s = &lines->sweep.axis->segments[number];
    double carried = 0;
    for (size_t row = s->start; row < s->start + s->count; row++) {
        factors->pivots[row] =
            1 / (1 - factors->shift * (lines->centre[row] + lines->lower[row] * carried));
        carried = factors->shift * lines->upper[row] * factors->pivots[row];
    }
    if (s->ring)
        substitute(factors, s->start, s->count - 1, (const double[]){1, 1},
                   factors->response + s->start, factors->response + s->start);
    return SOLVER_OK;
}

static void destroy_factors(line_factors *base)
{
    three_point_factors *factors = (three_point_factors *)base;
    short_lines_free(&factors->shorts);
    free(factors->pivots);
    free(factors->response);
    free(factors);
}

static solver_status factor(const line_operator *base, double shift, double tolerance,
                            line_factors **out)
{
    (void)tolerance;
    const three_point *lines = (const three_point *)base;
    const size_t points = (size_t)(lines->centre - lines->lower);
    three_point_factors *factors = calloc(1, sizeof *factors);
    *out = (line_factors *)factors;
    if (!factors)
        return SOLVER_NO_MEMORY;
    *factors = (three_point_factors){{solve, destroy_factors}, lines, shift};
    factors->pivots = vector_new(points);
    factors->response = vector_new(lines->sweep.axis->periodic ? points : 0);
    if (!factors->pivots || !factors->response)
        return SOLVER_NO_MEMORY;
    if (!lines->conditions)
        TRY(short_lines_invert(&lines->shorts, shift, &factors->shorts));
    return sweep_segments(&lines->sweep, factor_segment, factors);
}

static void destroy(line_operator *base)
{
    three_point *lines = (three_point *)base;
    sweeper_free(&lines->sweep);
    short_lines_free(&lines->shorts);
    free(lines->lower);
    free(lines);
}

solver_status three_point_lines(const cut_grid *grid, size_t axis, int threads,
                                const line_coefficients *coefficients,
                                const wall_condition *conditions, line_operator **out)
{
    const grid_axis *a = &grid->axes[axis];
    three_point *lines = calloc(1, sizeof *lines);
    *out = (line_operator *)lines;
    if (!lines)
        return SOLVER_NO_MEMORY;
    lines->base = (line_operator){.apply = apply, .factor = factor, .destroy = destroy};
    line_operator_describe(&lines->base, a, coefficients->diffusion);
    lines->conditions = conditions ? conditions + a->first_wall : NULL;
    lines->number = axis;
    if (conditions)
        lines->base.stiffest = 2 * lines->base.fastest;
    TRY(sweeper_init(&lines->sweep, a, threads, 0));
    lines->lower = vector_new(3 * a->point_count);
    if (!lines->lower)
        return SOLVER_NO_MEMORY;
    lines->centre = lines->lower + a->point_count;
    lines->upper = lines->centre + a->point_count;
    for (size_t i = 0; i < a->segment_count; i++)
        fill_rows(lines, &a->segments[i], coefficients);
    return conditions ? SOLVER_OK : short_lines_build(&lines->sweep, coefficients, &lines->shorts);
}
