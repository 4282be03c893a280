#include "line/sweep.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "base/vector.h"

enum { POINTS_PER_THREAD = 1000 }; /* with fewer, waking a thread costs more than it saves */

solver_status sweeper_init(sweeper *sweep, const grid_axis *axis, int threads, size_t scratch)
{
    const size_t useful = smaller((axis->segment_count + BATCH - 1) / BATCH,
                                  axis->segment_count * axis->longest / POINTS_PER_THREAD);
    *sweep = (sweeper){axis, (int)smaller((size_t)threads, at_least_one(useful))};
    sweep->batch = smaller(BATCH, axis->segment_count);
    sweep->stride = (axis->longest / 8 | 1) * 8 + 16; /* odd in cache lines, to spread the sets */
    sweep->per_thread = 2 * sweep->batch * sweep->stride + (scratch + 7) / 8 * 8;
    sweep->buffers = vector_new(sweep->per_thread * (size_t)sweep->threads);
    return sweep->buffers ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void sweeper_free(sweeper *sweep)
{
    free(sweep->buffers);
    sweep->buffers = NULL;
}

VECTORISED static void gather(const grid_axis *axis, const segment *s, const line_pass *pass,
                              double *restrict f)
{
    const size_t n = s->count;
    const double *input = pass->input, *added = pass->added, weight = pass->added_weight;
    if (!axis->points) {
        memcpy(f, input + s->start, n * sizeof *f);
        if (added)
            for (size_t j = 0; j < n; j++)
                f[j] += weight * added[s->start + j];
        return;
    }
    const uint32_t *points = axis->points + s->start;
    for (size_t j = 0; j < n; j++)
        f[j] = input[points[j]];
    if (added)
        for (size_t j = 0; j < n; j++)
            f[j] += weight * added[points[j]];
}

VECTORISED static void scatter_run(const line_task *task, const line_pass *pass)
{
    const size_t n = task->segment->count, start = task->segment->start;
    const double *r = task->result, *f = task->f;
    const double carried_weight = pass->carried_weight, sum_weight = pass->sum_weight;
    if (pass->result)
        memcpy(pass->result + start, r, n * sizeof *r);
    if (pass->carried)
        for (size_t j = 0; j < n; j++)
            pass->carried[start + j] = carried_weight * r[j] - f[j];
    if (pass->sum)
        for (size_t j = 0; j < n; j++)
            pass->sum[start + j] += sum_weight * r[j];
}

VECTORISED static void scatter(const uint32_t *points, const line_task *task, const line_pass *pass)
{
    const size_t n = task->segment->count;
    const double *r = task->result, *f = task->f;
    const double carried_weight = pass->carried_weight, sum_weight = pass->sum_weight;
    if (pass->result)
        for (size_t j = 0; j < n; j++)
            pass->result[points[j]] = r[j];
    if (pass->carried)
        for (size_t j = 0; j < n; j++)
            pass->carried[points[j]] = carried_weight * r[j] - f[j];
    if (pass->sum)
        for (size_t j = 0; j < n; j++)
            pass->sum[points[j]] += sum_weight * r[j];
}

static double *thread_buffer(const sweeper *sweep)
{
    return sweep->buffers + sweep->per_thread * (size_t)omp_get_thread_num();
}

static solver_status run_batch(const sweeper *sweep, size_t first, const line_pass *pass,
                               batch_method method, const void *context, double *buffer)
{
    const grid_axis *axis = sweep->axis;
    const size_t count = smaller(BATCH, axis->segment_count - first);
    line_task tasks[BATCH];
    for (size_t i = 0; i < count; i++) {
        const segment *s = &axis->segments[first + i];
        double *f = buffer + 2 * i * sweep->stride;
        gather(axis, s, pass, f);
        tasks[i] = (line_task){first + i, s, f, f + sweep->stride};
        if (pass->walls && !s->ring)
            memcpy(tasks[i].walls, pass->walls + s->wall, sizeof tasks[i].walls);
    }
    TRY(method(context, count, tasks, buffer + 2 * sweep->batch * sweep->stride));
    for (size_t i = 0; i < count; i++) {
        if (axis->points)
            scatter(axis->points + tasks[i].segment->start, &tasks[i], pass);
        else
            scatter_run(&tasks[i], pass);
    }
    return SOLVER_OK;
}

solver_status sweep_lines(const sweeper *sweep, const line_pass *pass, batch_method method,
                          const void *context)
{
    const size_t count = sweep->axis->segment_count;
    if (sweep->threads == 1) {
        for (size_t first = 0; first < count; first += BATCH)
            TRY(run_batch(sweep, first, pass, method, context, sweep->buffers));
        return SOLVER_OK;
    }
    unsigned worst = SOLVER_OK;
#pragma omp parallel for num_threads(sweep->threads) schedule(guided) reduction(max : worst)
    for (size_t first = 0; first < count; first += BATCH)
        if (worst == SOLVER_OK)
            worst = (unsigned)run_batch(sweep, first, pass, method, context, thread_buffer(sweep));
    return (solver_status)worst;
}

solver_status sweep_segments(const sweeper *sweep,
                             solver_status (*prepare)(const void *context, size_t number,
                                                      double *scratch),
                             const void *context)
{
    unsigned worst = SOLVER_OK;
#pragma omp parallel for num_threads(sweep->threads) schedule(dynamic, BATCH) reduction(max : worst)
    for (size_t number = 0; number < sweep->axis->segment_count; number++)
        if (worst == SOLVER_OK)
            worst = (unsigned)prepare(context, number, thread_buffer(sweep));
    return (solver_status)worst;
}

void line_operator_describe(line_operator *lines, const grid_axis *axis, size_t points,
                            coefficient diffusion)
{
    double least = coefficient_at(diffusion, 0), most = least;
    for (size_t i = 1; diffusion.values && i < points; i++) {
        least = fmin(least, diffusion.values[i]);
        most = fmax(most, diffusion.values[i]);
    }
    lines->wall_count = axis->wall_count;
    lines->slowest = least * pow(M_PI / ((double)(axis->longest + 1) * axis->spacing), 2);
    lines->fastest = most * pow(2 / axis->spacing, 2);
}
