/* The operator is not symmetric at its walls, so some rough modes would grow. After each step the
 * velocity loses its roughness, at a fixed rate per cell crossed.
 *
 * A stage is not the solution at any time. So its walls take the values that the same stage gives
 * for the boundary data, which keeps the order (Carpenter, Gottlieb, Abarbanel and Don). */
#include "space/gram/waves.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "linalg/stencil.h"

enum { STAGES = 4, MOMENTS = 5, CHUNK = 4096 };

static const double filter_per_cell = 2.8;
/* Where two windows overlap, the filter's largest eigenvalue is 3. */
static const double strongest_filter = 0.6;

/* Of the fastest mode in a step, with a margin below RK4's limit of 2.83. */
static const double stable_angle = 2.5;
/* The largest eigenvalue of the second difference of order 8, over that of order 2. */
static const double eighth_over_second = 1.626;
/* The power iteration may stop short of the largest eigenvalue. */
static const double power_margin = 1.1;

typedef struct {
    const solver_context *solver;
    const line_system *system;
    const wave_problem *problem;
    size_t wall_count;
    bool moving_walls;
    double damping; /* of the filter, per unit time */
    double *u, *v, *stage, *rate, *rates[2], *source, *spare;
    double *velocity;                 /* of a stage */
    double *moments[MOMENTS], *walls; /* the boundary data across a step, and a blend of them */
    double source_time;
} marcher;

/* A hair inside the step, in case the data jump at its ends. */
static double time_within(double time, double step, double fraction)
{
    const double hair = 4 * DBL_EPSILON * (fabs(time) + step);
    return time + fmin(fmax(fraction * step, hair), step - hair);
}

/* walls = sum of taylor[d] step^d (d/dt)^d of the data, at a fraction of the step. */
static void blend_walls(const marcher *m, double fraction, const double taylor[STAGES])
{
    double weights[MOMENTS] = {0}, derivative[MOMENTS];
    for (size_t d = 0; d < STAGES && m->moving_walls; d++) {
        if (taylor[d] == 0)
            continue;
        stencil_uniform(MOMENTS, fraction * (MOMENTS - 1), d, derivative);
        vector_combine(1, MOMENTS, taylor[d] * pow(MOMENTS - 1, (double)d), derivative, 1, weights);
    }
    for (size_t j = 0; j < (m->moving_walls ? MOMENTS : 1); j++)
        vector_combine(1, m->wall_count, m->moving_walls ? weights[j] : taylor[0], m->moments[j],
                       j > 0, m->walls);
}

/* Takes in a stage's acceleration, makes the next stage, and leaves zeros in its place. */
VECTORISED static void take_stage(const marcher *m, size_t stage, double h, size_t first,
                                  size_t end)
{
    double *restrict u = m->u, *restrict v = m->v, *restrict next = m->stage, *restrict a = m->rate,
                     *restrict for_u = m->rates[0], *restrict for_v = m->rates[1];
    if (stage == 0)
#pragma omp simd
        for (size_t i = first; i < end; i++) {
            next[i] = u[i] + h / 2 * v[i];
            for_v[i] = a[i];
        }
    else if (stage == 1)
#pragma omp simd
        for (size_t i = first; i < end; i++) {
            next[i] += h * h / 4 * for_v[i];
            for_u[i] = a[i];
        }
    else if (stage == 2)
#pragma omp simd
        for (size_t i = first; i < end; i++) {
            const double moved = u[i] + h * v[i];
            next[i] = moved + h * h / 2 * for_u[i];
            u[i] = moved + h * h / 6 * (for_v[i] + for_u[i] + a[i]);
            for_v[i] += 2 * (for_u[i] + a[i]);
        }
    else
#pragma omp simd
        for (size_t i = first; i < end; i++)
            v[i] += h / 6 * (for_v[i] + a[i]);
    memset(a + first, 0, (end - first) * sizeof *a);
}

static void take_all(const marcher *m, size_t stage, double step)
{
    const size_t points = m->system->points;
    if (m->solver->threads == 1 || points < 4 * (size_t)CHUNK) {
        take_stage(m, stage, step, 0, points);
        return;
    }
#pragma omp parallel for num_threads(m->solver->threads)
    for (size_t first = 0; first < points; first += CHUNK)
        take_stage(m, stage, step, first, smaller(first + CHUNK, points));
}

static solver_status add_source(marcher *m, double time)
{
    const data_source *source = &m->system->source;
    if (!source->fill)
        return SOLVER_OK;
    if (isnan(m->source_time) || (!source->steady && time != m->source_time))
        TRY(source->fill(source->context, time, m->source));
    m->source_time = time;
    vector_combine(m->solver->threads, m->system->points, 1, m->source, 0, m->rate);
    return SOLVER_OK;
}

static solver_status advance(marcher *m, double time, double step)
{
    static const double fractions[STAGES] = {0, 0.5, 0.5, 1},
                        taylor[STAGES][STAGES] = {{1}, {1, 0.5}, {1, 0.5, 0.25}, {1, 1, 0.5, 0.25}};
    for (size_t j = 0; j < MOMENTS && m->moving_walls; j++)
        TRY(line_system_fill_walls(m->system, time_within(time, step, (double)j / (MOMENTS - 1)),
                                   m->moments[j]));
    for (size_t stage = 0; stage < STAGES; stage++) {
        blend_walls(m, 0, taylor[stage]);
        const double now = time_within(time, step, fractions[stage]), *u = stage ? m->stage : m->u;
        if (m->problem->accelerate) {
            TRY(m->problem->accelerate(m->problem->context, now, u, stage ? m->velocity : m->v,
                                       m->walls, m->rate));
            vector_combine(m->solver->threads, m->system->points, 1, m->v, 0, m->velocity);
            vector_combine(m->solver->threads, m->system->points, stage < 2 ? step / 2 : step,
                           m->rate, 1, m->velocity);
        } else {
            TRY(add_source(m, now));
            TRY(line_system_add(m->system, u, m->walls, 1, m->rate));
        }
        take_all(m, stage, step);
    }
    blend_walls(m, 1, (const double[STAGES]){0, 1 / step});
    return gram_filter_apply(m->problem->filter, fmin(m->damping * step, strongest_filter),
                             m->walls, m->v);
}

/* A kept time inside a step gets a step of its own, from a copy of the state. */
static solver_status keep(marcher *m, double time, double step, size_t index)
{
    const size_t bytes = m->system->points * sizeof *m->u;
    marcher side = *m;
    side.u = memcpy(m->problem->kept[index], m->u, bytes);
    side.v = memcpy(m->problem->kept_rates ? m->problem->kept_rates[index] : m->spare, m->v, bytes);
    m->source_time = NAN;
    return step > 0 ? advance(&side, time, step) : SOLVER_OK;
}

static double mean_size(const marcher *m, const double *x)
{
    return sqrt(team_dot(m->system->team, m->solver->threads, m->system->points, x, x) /
                line_system_size(m->system));
}

static solver_status march(marcher *m, const wave_problem *problem)
{
    const size_t points = m->system->points;
    const double step = (problem->end - problem->start) / (double)problem->steps;
    memcpy(m->u, problem->initial, points * sizeof *m->u);
    memcpy(m->v, problem->velocity, points * sizeof *m->v);
    TRY(line_system_fill_walls(m->system, problem->start, m->moments[0]));
    const double plausible =
        !problem->conserves
            ? DBL_MAX
            : 20 * (mean_size(m, m->u) + (problem->end - problem->start) * mean_size(m, m->v) +
                    vector_largest(m->wall_count, m->moments[0]));
    for (size_t done = 0, kept = 0; kept < problem->kept_count; done++) {
        const double time = problem->start + (double)done * step;
        for (; kept < problem->kept_count; kept++) {
            const double fraction =
                done == problem->steps ? 0 : (problem->kept_times[kept] - time) / step;
            if (fraction > 1 - 1e-9)
                break;
            TRY(keep(m, time, fraction < 1e-9 ? 0 : fraction * step, kept));
        }
        if ((done % 64 == 0 || done == problem->steps) && !(mean_size(m, m->u) <= plausible))
            return SOLVER_UNSTABLE;
        if (done < problem->steps)
            TRY(advance(m, time, step));
        TRY(report_progress(m->solver, (double)done / (double)problem->steps));
    }
    return SOLVER_OK;
}

solver_status waves_march(const solver_context *solver, const line_system *system,
                          const wave_problem *problem)
{
    marcher m = {solver, system, problem, line_system_wall_count(system), .source_time = NAN};
    m.damping = filter_per_cell * sqrt(line_system_fastest(system)) / 2;

    for (size_t k = 0; k < system->dimension; k++)
        m.moving_walls |= system->walls[k].fill && !system->walls[k].steady;
    double **arrays[] = {&m.u,        &m.v,      &m.stage, &m.rate,    &m.rates[0],
                         &m.rates[1], &m.source, &m.spare, &m.velocity};
    const size_t count = sizeof arrays / sizeof *arrays, stride = (system->points / 8 | 1) * 8 + 16;
    double *storage = vector_new(count * stride + (MOMENTS + 1) * m.wall_count);
    if (!storage)
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        *arrays[i] = storage + i * stride;
    m.walls = storage + count * stride;
    for (size_t j = 0; j < MOMENTS; j++)
        m.moments[j] = m.walls + (j + 1) * m.wall_count;
    const solver_status status = march(&m, problem);
    free(storage);
    return status;
}

/* The power method finds any mode at a wall that is faster than those inside. */
solver_status waves_step_limit(const solver_context *solver, const line_system *system,
                               double *limit)
{
    enum { ROUNDS = 24 };
    const size_t n = system->points;
    double *x = vector_new(n), *y = vector_new(n), inside = 0, rate = 0;
    solver_status status = x && y ? SOLVER_OK : SOLVER_NO_MEMORY;
    for (size_t k = 0; k < system->dimension; k++)
        inside += eighth_over_second * system->axes[k]->fastest;
    if (x)
        vector_noise(system->first_point, n, y ? y : x);
    for (int round = 0; round < ROUNDS && status == SOLVER_OK; round++) {
        const double size = sqrt(team_dot(system->team, solver->threads, n, y, y));
        vector_combine(solver->threads, n, size > 0 ? 1 / size : 0, y, 0, x);
        memset(y, 0, n * sizeof *y);
        status = line_system_add(system, x, NULL, 1 / inside, y);
        rate = inside * sqrt(team_dot(system->team, solver->threads, n, y, y));
    }
    free(x);
    free(y);
    *limit = stable_angle / sqrt(fmax(inside, power_margin * rate));
    return status;
}
