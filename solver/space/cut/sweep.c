#include "space/cut/sweep.h"

#include <math.h>
#include <omp.h>
#include <string.h>

#include "base/vector.h"
#include "space/cut/share.h"

enum {
    POINTS_PER_THREAD = 1000, /* with fewer, waking a thread costs more than it saves */
    TILE_ROWS = 32
};

solver_status sweeper_init(sweeper *sweep, const grid_axis *axis, int threads, size_t scratch)
{
    const size_t useful = smaller((axis->segment_count + BATCH - 1) / BATCH,
                                  axis->segment_count * axis->longest / POINTS_PER_THREAD);
    *sweep = (sweeper){axis, (int)smaller((size_t)threads, at_least_one(useful))};
    sweep->batch = smaller(BATCH, axis->segment_count);
    sweep->stride = (axis->longest / 8 | 1) * 8 + 16; /* odd in cache lines, to spread the sets */
    sweep->per_thread =
        2 * sweep->batch * sweep->stride + larger((scratch + 7) / 8 * 8, sweep->stride);
    sweep->buffers = vector_new(sweep->per_thread * (size_t)sweep->threads);
    return sweep->buffers ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void sweeper_free(sweeper *sweep)
{
    free(sweep->buffers);
    sweep->buffers = NULL;
}

/* Axis 0: each segment is a run of consecutive points. */
VECTORISED static void gather_run(const line_task *task, const line_pass *pass)
{
    const size_t n = task->segment->count, start = task->segment->start;
    const double *input = pass->input + start, weight = pass->added_weight;
    double *restrict f = task->f;
    if (!pass->added)
        memcpy(f, input, n * sizeof *f);
    else
        for (size_t j = 0; j < n; j++)
            f[j] = input[j] + weight * pass->added[start + j];
}

VECTORISED static void scatter_run(const line_task *task, const line_pass *pass)
{
    const size_t n = task->segment->count, start = task->segment->start;
    const double *r = task->result, *taken = pass->skip_added ? pass->input + start : task->f;
    const double carried_weight = pass->carried_weight, sum_weight = pass->sum_weight;
    if (pass->carried)
#pragma omp simd
        for (size_t j = 0; j < n; j++)
            pass->carried[start + j] = carried_weight * r[j] - taken[j];
    if (pass->result)
        memcpy(pass->result + start, r, n * sizeof *r);
    if (pass->sum)
        for (size_t j = 0; j < n; j++)
            pass->sum[start + j] += sum_weight * r[j];
}

/* On the other axes a segment's points lie in different rows, and neighbouring segments share each
 * row's cache lines. So a batch moves a few rows at a time, while the next few are fetched. */
typedef void (*tile_mover)(const uint32_t *points, const line_task *task, size_t from, size_t to,
                           const line_pass *pass);

static void gather_tile(const uint32_t *points, const line_task *task, size_t from, size_t to,
                        const line_pass *pass)
{
    const double *input = pass->input, *added = pass->added, weight = pass->added_weight;
    double *restrict f = task->f;
    if (added)
        for (size_t j = from; j < to; j++)
            f[j] = input[points[j]] + weight * added[points[j]];
    else
        for (size_t j = from; j < to; j++)
            f[j] = input[points[j]];

    /* Each segment asks for a quarter of the next rows, so that four in a row cover them all. */
    const size_t lane = task->number % 4, end = smaller(to + TILE_ROWS, task->segment->count);
    for (size_t j = to + lane; j < end; j += 4) {
        __builtin_prefetch(input + points[j]);
        if (added)
            __builtin_prefetch(added + points[j]);
    }
}

static void scatter_tile(const uint32_t *points, const line_task *task, size_t from, size_t to,
                         const line_pass *pass)
{
    const double *r = task->result, *f = task->f;
    const double carried_weight = pass->carried_weight, sum_weight = pass->sum_weight;
    double *carried = pass->carried, *result = pass->result, *sum = pass->sum;
    if (carried && pass->skip_added)
        for (size_t j = from; j < to; j++)
            carried[points[j]] = carried_weight * r[j] - pass->input[points[j]];
    else if (carried)
        for (size_t j = from; j < to; j++)
            carried[points[j]] = carried_weight * r[j] - f[j];
    if (result)
        for (size_t j = from; j < to; j++)
            result[points[j]] = r[j];
    if (sum)
        for (size_t j = from; j < to; j++)
            sum[points[j]] += sum_weight * r[j];
}

static inline void move_tiles(const grid_axis *axis, size_t count, const line_task *tasks,
                              const line_pass *pass, tile_mover move)
{
    size_t low = SIZE_MAX, high = 0;
    for (size_t i = 0; i < count; i++) {
        low = smaller(low, tasks[i].segment->first);
        high = larger(high, tasks[i].segment->first + tasks[i].segment->count);
    }
    for (size_t row = low; row < high; row += TILE_ROWS) {
        for (size_t i = 0; i < count; i++) {
            const segment *s = tasks[i].segment;
            const size_t from = larger(row, s->first),
                         to = smaller(row + TILE_ROWS, s->first + s->count);
            if (from < to)
                move(axis->points + s->start, &tasks[i], from - s->first, to - s->first, pass);
        }
    }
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
        tasks[i] = (line_task){first + i, s, f, f + sweep->stride};
        if (pass->walls && !s->ring)
            memcpy(tasks[i].walls, pass->walls + s->wall, sizeof tasks[i].walls);
    }
    if (axis->points)
        move_tiles(axis, count, tasks, pass, gather_tile);
    for (size_t i = 0; i < count && !axis->points; i++)
        gather_run(&tasks[i], pass);
    TRY(method(context, count, tasks, buffer + 2 * sweep->batch * sweep->stride));
    if (axis->points)
        move_tiles(axis, count, tasks, pass, scatter_tile);
    for (size_t i = 0; i < count && !axis->points; i++)
        scatter_run(&tasks[i], pass);
    return SOLVER_OK;
}

typedef struct {
    const sweeper *sweep;
    batch_method method;
    const void *context;
} sweep_job;

static solver_status sweep_own(const void *given, const line_pass *pass)
{
    const sweep_job *job = given;
    const sweeper *sweep = job->sweep;
    const size_t count = sweep->axis->segment_count;
    if (sweep->threads == 1) {
        for (size_t first = 0; first < count; first += BATCH)
            TRY(run_batch(sweep, first, pass, job->method, job->context, sweep->buffers));
        return SOLVER_OK;
    }
    unsigned worst = SOLVER_OK;
#pragma omp parallel for num_threads(sweep->threads) schedule(guided) reduction(max : worst)
    for (size_t first = 0; first < count; first += BATCH)
        if (worst == SOLVER_OK)
            worst = (unsigned)run_batch(sweep, first, pass, job->method, job->context,
                                        thread_buffer(sweep));
    return (solver_status)worst;
}

solver_status sweep_lines(const sweeper *sweep, const line_pass *pass, batch_method method,
                          const void *context)
{
    return share_pass(sweep->axis, pass, sweep_own, &(sweep_job){sweep, method, context});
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

void line_operator_describe(line_operator *lines, const grid_axis *axis, coefficient diffusion)
{
    double least = diffusion.values ? INFINITY : diffusion.constant,
           most = diffusion.values ? 0 : least;
    for (size_t i = 0; diffusion.values && i < axis->point_count; i++) {
        least = fmin(least, diffusion.values[i]);
        most = fmax(most, diffusion.values[i]);
    }
    least = -team_max(axis_team(axis), -least);
    most = team_max(axis_team(axis), most);
    lines->wall_count = axis->wall_count;
    lines->slowest = least * pow(M_PI / ((double)(axis->longest + 1) * axis->spacing), 2);
    lines->fastest = most * pow(2 / axis->spacing, 2);
    lines->stiffest = 64 * lines->fastest;
}
