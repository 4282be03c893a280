/* Applies differences in the grid's own order of points: first the runs, then the ends. */
#include <string.h>

#include "space/gram/gram_grid.h"

enum { POINTS_PER_THREAD = 8000 };

typedef struct {
    const gram_grid *g;
    const grid_axis *axis;
    const gram_axis *closed;
    const gram_terms *terms;
    const line_pass *pass;
    double *sum, weight;
    bool used[GRAM_KINDS];
    double scale[GRAM_KINDS];  /* with the pass's weight, and any constant coefficient */
    double uniform[GRAM_TAPS]; /* all the terms with constant coefficients */
    bool has_uniform;
} application;

/* sum += factors * (the stencil on the taps), where NULL factors are ones. */
VECTOR_PART void add_stencil(const gram_run *run, const double *u, const double w[GRAM_TAPS],
                             const double *factors, double *restrict sum)
{
    const double *a = u + run->taps[0], *b = u + run->taps[1], *c = u + run->taps[2],
                 *d = u + run->taps[3], *e = u + run->taps[4], *f = u + run->taps[5],
                 *g = u + run->taps[6], *h = u + run->taps[7], *k = u + run->taps[8];
#pragma omp simd
    for (size_t i = 0; i < run->count; i++) {
        const double outer = w[0] * a[i] + w[8] * k[i] + w[1] * b[i] + w[7] * h[i],
                     inner = w[2] * c[i] + w[6] * g[i] + w[3] * d[i] + w[5] * f[i] + w[4] * e[i];
        sum[i] += factors ? factors[i] * (outer + inner) : outer + inner;
    }
}

VECTORISED static void add_run(const application *a, const gram_run *run)
{
    const size_t first = run->taps[GRAM_RADIUS];
    const double *u = a->pass->input, *reaction = a->terms->reaction.values, weight = a->weight;
    double w[GRAM_TAPS], *restrict sum = a->sum + first;
    memcpy(w, a->uniform, sizeof w);
    if (a->has_uniform)
        add_stencil(run, u, w, NULL, sum);
    for (gram_kind kind = 0; kind < GRAM_KINDS; kind++) {
        const double *factors = a->terms->weights[kind].values;
        if (!factors)
            continue;
        for (size_t d = 0; d < GRAM_TAPS; d++)
            w[d] = a->scale[kind] * a->g->design.central[kind][d];
        add_stencil(run, u, w, factors + first, sum);
    }
    for (size_t i = 0; reaction && i < run->count; i++)
        sum[i] += weight * reaction[first + i] * u[first + i];
}

/* The points at one end of a segment, counted from the wall. */
typedef struct {
    size_t width, side, points[MAX_WINDOW];
} window;

VECTOR_PART void find_window(const application *a, const segment *s, window *w)
{
    const size_t first = s->start + w->side * (s->count - 1), step = w->side ? SIZE_MAX : 1;
    const uint32_t *points = a->axis->points;
    for (size_t i = 0; i < w->width; i++)
        w->points[i] = points ? points[first + step * i] : first + step * i;
}

VECTOR_PART void add_rows(const application *a, const window *w, gram_kind kind, double weight,
                          const double *rows)
{
    const double *factors = a->terms->weights[kind].values,
                 scale = (w->side && kind == GRAM_FIRST ? -weight : weight) * a->scale[kind];
    double *sum = a->sum;
    for (size_t i = 0; i < w->width; i++)
        sum[w->points[i]] += scale * rows[i] * (factors ? factors[w->points[i]] : 1);
}

VECTOR_PART void add_end(const application *a, const segment *s, size_t side, size_t width)
{
    const gram_end *end = &a->closed->ends[s->wall + side];
    window w;
    w.width = width;
    w.side = side;
    find_window(a, s, &w);
    double u[MAX_WINDOW] = {0},
           missed[2] = {a->pass->walls ? end->gain * a->pass->walls[s->wall + side] : 0};
    for (size_t j = 0; j < width; j++) {
        u[j] = a->pass->input[w.points[j]];
        missed[j % 2] -= end->miss[j] * u[j];
    }
    for (gram_kind kind = 0; kind < GRAM_KINDS; kind++) {
        if (!a->used[kind])
            continue;
        const double(*column)[MAX_WINDOW] = end->pattern->column[kind];
        double rows[MAX_WINDOW];
#pragma omp simd
        for (size_t i = 0; i < MAX_WINDOW; i++) {
            double sum = 0;
#pragma GCC unroll 12
            for (size_t j = 0; j < MAX_WINDOW; j++)
                sum += column[j][i] * u[j];
            rows[i] = sum + end->response[kind][i] * (missed[0] + missed[1]);
        }
        add_rows(a, &w, kind, 1, rows);
    }
    if (coefficient_is_zero(a->terms->reaction))
        return;
    const size_t own = s->count < a->g->design.window ? (s->count + side) / 2 : GRAM_RADIUS;
    for (size_t i = 0; i < smaller(own, width); i++)
        a->sum[w.points[i]] += a->weight * coefficient_at(a->terms->reaction, w.points[i]) * u[i];
}

VECTOR_PART double sum_samples(const coupling *c, const double *weights, const double *u,
                               const double *walls)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < c->point_count; i++)
        sum += weights[i] * u[c->samples[i]];
    for (size_t i = c->point_count; walls && i < c->sample_count; i++)
        sum += weights[i] * walls[c->samples[i]];
    return sum;
}

VECTORISED static void add_coupling(const application *a, const segment *s, const coupling *c)
{
    for (const coupling_term *term = c->terms; term < c->terms + c->term_count; term++) {
        if (term->is_value)
            continue;
        const double sum =
            sum_samples(c, term->weights, a->axis->share ? a->closed->near.values : a->pass->input,
                        a->pass->all_walls);
        window w = {gram_width(&a->g->design, s->count), term->side};
        find_window(a, s, &w);
        for (gram_kind kind = 0; kind < GRAM_KINDS; kind++)
            if (a->used[kind])
                add_rows(a, &w, kind, sum, term->response[kind]);
    }
}

/* The points of a ring whose stencils wrap around. */
static void add_seam(const application *a, const segment *s)
{
    const size_t n = s->count;
    for (size_t j = 0; j < n;
         j = j + 1 == GRAM_RADIUS && n > GRAM_TAPS - 1 ? n - GRAM_RADIUS : j + 1) {
        const size_t point = segment_point(a->axis, s, j);
        double sum = a->weight * coefficient_at(a->terms->reaction, point) * a->pass->input[point];
        for (gram_kind kind = 0; kind < GRAM_KINDS; kind++) {
            const double *factors = a->terms->weights[kind].values;
            for (size_t d = 0; a->used[kind] && d < GRAM_TAPS; d++)
                sum +=
                    a->scale[kind] * (factors ? factors[point] : 1) *
                    a->g->design.central[kind][d] *
                    a->pass->input[segment_point(a->axis, s, (j + GRAM_RADIUS * (n - 1) + d) % n)];
        }
        a->sum[point] += sum;
    }
}

VECTORISED static void add_segment(const application *a, const segment *s)
{
    if (s->ring)
        add_seam(a, s);
    for (size_t side = 0; side < 2 && !s->ring; side++) {
        const size_t width = gram_width(&a->g->design, s->count);
        if (width == MAX_WINDOW) /* the usual widths are unrolled */
            add_end(a, s, side, MAX_WINDOW);
        else if (width == IMPLICIT_WINDOW)
            add_end(a, s, side, IMPLICIT_WINDOW);
        else
            add_end(a, s, side, width);
        if (a->pass->coupled && a->closed->couplings[s->wall + side])
            add_coupling(a, s, a->closed->couplings[s->wall + side]);
    }
}

static void weigh_terms(application *a)
{
    const coefficient reaction = a->terms->reaction;
    a->uniform[GRAM_RADIUS] = reaction.values ? 0 : a->weight * reaction.constant;
    a->has_uniform = a->uniform[GRAM_RADIUS] != 0;
    for (gram_kind kind = 0; kind < GRAM_KINDS; kind++) {
        const coefficient c = a->terms->weights[kind];
        a->used[kind] = !coefficient_is_zero(c);
        a->scale[kind] = a->weight * a->terms->scale[kind] * (c.values ? 1 : c.constant);
        a->has_uniform |= a->used[kind] && !c.values;
        for (size_t d = 0; !c.values && d < GRAM_TAPS; d++)
            a->uniform[d] += a->scale[kind] * a->g->design.central[kind][d];
    }
}

static void add_in_parallel(const application *a, int threads)
{
#pragma omp parallel num_threads(threads)
    {
#pragma omp for
        for (size_t i = 0; i < a->closed->run_count; i++)
            add_run(a, &a->closed->runs[i]);
#pragma omp for nowait
        for (size_t i = 0; i < a->axis->segment_count; i++)
            add_segment(a, &a->axis->segments[i]);
    }
}

static solver_status apply_own(const void *context, const line_pass *pass)
{
    application a = *(const application *)context;
    a.pass = pass;
    a.sum = pass->result ? pass->result : pass->sum;
    a.weight = pass->result ? 1 : pass->sum_weight;
    weigh_terms(&a);
    if (pass->result)
        memset(pass->result, 0, a.axis->point_count * sizeof *pass->result);
    const int threads =
        (int)smaller((size_t)a.g->threads, at_least_one(a.axis->point_count / POINTS_PER_THREAD));
    if (threads > 1) { /* even a team of one costs a call to the system */
        add_in_parallel(&a, threads);
        return SOLVER_OK;
    }
    for (size_t i = 0; i < a.closed->run_count; i++)
        add_run(&a, &a.closed->runs[i]);
    for (size_t i = 0; i < a.axis->segment_count; i++)
        add_segment(&a, &a.axis->segments[i]);
    return SOLVER_OK;
}

solver_status gram_apply(const gram_grid *g, size_t axis, const gram_terms *terms,
                         const line_pass *pass)
{
    const application a = {g, &g->grid->axes[axis], &g->axes[axis], terms};
    if (a.axis->share && pass->coupled)
        TRY(halo_fetch(&a.closed->near, pass->input));
    return share_pass(a.axis, pass, apply_own, &a);
}

/* On a shared grid each value comes from one rank, and is zero on the others until they are added.
 */
VECTORISED static solver_status gram_wall_values_cloned(const gram_grid *g, const double *u,
                                                        const double *data, double *values)
{
    team *t = axis_team(g->grid->axes);
    memmove(values, data, g->grid->wall_count * sizeof *values);
    if (!g->conditions)
        return SOLVER_OK;
    for (size_t i = 0; t && i < g->grid->wall_count; i++)
        values[i] = t->rank > 0 || g->conditions[i].slope != 0 ? 0 : values[i];
    for (size_t k = 0; k < g->grid->dimension; k++) {
        if (t)
            TRY(halo_fetch(&g->axes[k].near, u));
        for (size_t i = 0; i < g->grid->axes[k].wall_count; i++) {
            const coupling *c = g->axes[k].couplings[i];
            for (size_t j = 0; c && j < c->term_count; j++)
                if (c->terms[j].is_value)
                    values[g->grid->axes[k].first_wall + i - i % 2 + c->terms[j].side] =
                        sum_samples(c, c->terms[j].weights, t ? g->axes[k].near.values : u, data);
        }
    }
    return team_reduce(t, TEAM_SUM, g->grid->wall_count, values);
}

solver_status gram_wall_values(const gram_grid *g, const double *u, const double *data,
                               double *values)
{
    return gram_wall_values_cloned(g, u, data, values);
}
