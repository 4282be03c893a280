#include "space/fc/wall.h"

#include <math.h>

#include "linalg/stencil.h"

enum { WALL_STRENGTH = 25, NODES_INSIDE = WALL_NODES / 2 };

void fc_wall_init(fc_wall *w, const fc_gram *gram, double gap)
{
    fc_extrapolation(gram, WINDOW - 1 + gap, w->extrapolation);
    double square = 1;
    for (size_t j = 0; j < WINDOW; j++)
        square += w->extrapolation[j] * w->extrapolation[j];
    w->pull = 1 / square;
    stencil_uniform(WALL_NODES, NODES_INSIDE - 1 + gap, 0, w->interpolation);
}

double fc_wall_value(const fc_wall *w, size_t side, size_t count, size_t period, const double *v,
                     size_t stride)
{
    double inside = 0, outside = 0;
    for (size_t j = 0; j < NODES_INSIDE; j++) {
        const size_t in = side ? count - NODES_INSIDE + j : NODES_INSIDE - 1 - j;
        const size_t out = side ? count + j : period - 1 - j;
        inside += w->interpolation[j] * v[stride * in];
        outside += w->interpolation[NODES_INSIDE + j] * v[stride * out];
    }
    return inside + outside;
}

void window_filter_init(window_filter *filter, double square)
{
    filter->square = square;
    filter->chi = fmin(WALL_STRENGTH * square, 1);
    double previous = 0;
    for (size_t j = 0; j < WINDOW; j++)
        previous = filter->pivots[j] = 1 / (1 + square * (2 - square * previous));
}

static inline void take_window(const double *values, size_t count, size_t side, double *window)
{
    for (size_t j = 0; j < WINDOW; j++)
        window[j] = values[window_index(count, side, j)];
}

static inline double mismatch(const fc_wall *w, const double *window, double wall_value)
{
    for (size_t j = 0; j < WINDOW; j++)
        wall_value -= w->extrapolation[j] * window[j];
    return wall_value * w->pull;
}

/* Replaces the result's window v by P v + (I - P) rough + push e. */
static inline void finish(const fc_wall *w, const fc_gram *gram, size_t side, const line_task *task,
                          double *v, const double *rough, double push)
{
    double projected[WIDE];
    for (size_t j = 0; j < WINDOW; j++)
        v[j] -= rough[j];
    fc_project(gram, v, projected);
    for (size_t j = 0; j < WINDOW; j++)
        task->result[window_index(task->segment->count, side, j)] =
            projected[j] + rough[j] + push * w->extrapolation[j];
}

VECTORISED static void fc_wall_stabilise_cloned(const fc_wall *w, const fc_gram *gram,
                                                const window_filter *filter, size_t side,
                                                const line_task *task)
{
    double f[WINDOW], v[WINDOW], smooth[WIDE], rough[WINDOW], neighbour = 0;
    take_window(task->f, task->segment->count, side, f);
    take_window(task->result, task->segment->count, side, v);
    fc_project(gram, f, smooth);
    for (size_t j = 0; j < WINDOW; j++)
        rough[j] = neighbour = (f[j] - smooth[j] + filter->square * neighbour) * filter->pivots[j];
    for (size_t j = WINDOW - 1; j-- > 0;)
        rough[j] += filter->square * filter->pivots[j] * rough[j + 1];
    finish(w, gram, side, task, v, rough, filter->chi * mismatch(w, v, task->walls[side]));
}

void fc_wall_stabilise(const fc_wall *w, const fc_gram *gram, const window_filter *filter,
                       size_t side, const line_task *task)
{
    fc_wall_stabilise_cloned(w, gram, filter, side, task);
}

VECTORISED static void fc_wall_differentiate_cloned(const fc_wall *w, const fc_gram *gram,
                                                    size_t side, const line_task *task)
{
    double f[WINDOW], v[WINDOW], smooth[WIDE], rest[WINDOW + 2] = {0}, rough[WINDOW];
    take_window(task->f, task->segment->count, side, f);
    take_window(task->result, task->segment->count, side, v);
    fc_project(gram, f, smooth);
    for (size_t j = 0; j < WINDOW; j++)
        rest[j + 1] = f[j] - smooth[j];
    for (size_t j = 0; j < WINDOW; j++)
        rough[j] = rest[j] - 2 * rest[j + 1] + rest[j + 2];
    finish(w, gram, side, task, v, rough, WALL_STRENGTH * mismatch(w, f, task->walls[side]));
}

void fc_wall_differentiate(const fc_wall *w, const fc_gram *gram, size_t side,
                           const line_task *task)
{
    fc_wall_differentiate_cloned(w, gram, side, task);
}
