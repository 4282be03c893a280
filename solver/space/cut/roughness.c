/* Roughness is transpose(S) S, with S the sixth difference over 64. That barely weighs a segment's
 * end points, so next to a wall it adds what a quartic through the wall's value cannot fit. */
#include "space/cut/sweep.h"

enum { TAPS = 7, FIT_POINTS = 10, FIT_DEGREE = 4 };

static const double sixth[TAPS] = {1 / 64.0,  -6 / 64.0, 15 / 64.0, -20 / 64.0,
                                   15 / 64.0, -6 / 64.0, 1 / 64.0};

VECTORISED static void difference_twice(const line_task *task, double *restrict padded)
{
    const size_t n = task->segment->count, places = n < TAPS ? 0 : n - (TAPS - 1);
    for (size_t j = 0; j < n + TAPS - 1; j++)
        padded[j] = 0;
    for (size_t k = 0; k < TAPS; k++)
        for (size_t j = 0; j < places; j++)
            padded[TAPS - 1 + j] += sixth[k] * task->f[j + k];
    for (size_t j = 0; j < n; j++) {
        double sum = 0;
        for (size_t k = 0; k < TAPS; k++)
            sum += sixth[k] * padded[j + k];
        task->result[j] = sum;
    }
}

/* Removes from `rest` its fit by `terms` polynomials, each a multiple of `basis`, which are made
 * orthogonal by their three-term recurrence. */
static void remove_fit(size_t count, size_t terms, double *basis, double *rest)
{
    double previous[FIT_POINTS] = {0}, previous_square = 1;
    for (size_t term = 0; term < terms; term++) {
        double square = 0, moment = 0, along = 0;
        for (size_t j = 0; j < count; j++) {
            square += basis[j] * basis[j];
            moment += basis[j] * basis[j] * (double)j;
            along += basis[j] * rest[j];
        }
        const double part = along / square, centre = moment / square,
                     back = square / previous_square;
        for (size_t j = 0; j < count; j++) {
            const double next = ((double)j - centre) * basis[j] - back * previous[j];
            rest[j] -= part * basis[j];
            previous[j] = basis[j];
            basis[j] = next;
        }
        previous_square = square;
    }
}

/* A segment shorter than the fit is fitted through both walls, and always leaves some residual. */
static void add_residual(const line_task *task, size_t side)
{
    const segment *s = task->segment;
    const bool both = s->count < FIT_POINTS;
    const size_t count = smaller(s->count, FIT_POINTS);
    const double length = (double)(s->count - 1) + s->gap[0] + s->gap[1];
    const double slope = both ? (task->walls[!side] - task->walls[side]) / length : 0;
    double basis[FIT_POINTS], rest[FIT_POINTS];
    for (size_t j = 0; j < count; j++) {
        const double distance = (double)j + s->gap[side];
        basis[j] = both ? distance * (length - distance) : distance;
        rest[j] = task->f[side ? s->count - 1 - j : j] - task->walls[side] - slope * distance;
    }
    remove_fit(count, both ? smaller(FIT_DEGREE - 1, larger(count, 2) - 2) : FIT_DEGREE, basis,
               rest);
    for (size_t j = 0; j < count; j++)
        task->result[side ? s->count - 1 - j : j] += rest[j];
}

static solver_status roughen(const void *context, size_t count, line_task *tasks, double *scratch)
{
    (void)context;
    for (const line_task *task = tasks; task < tasks + count; task++) {
        difference_twice(task, scratch);
        if (!task->segment->ring)
            add_residual(task, 0);
        if (!task->segment->ring && task->segment->count >= FIT_POINTS)
            add_residual(task, 1);
    }
    return SOLVER_OK;
}

solver_status sweep_roughness(const sweeper *sweep, const line_pass *pass)
{
    return sweep_lines(sweep, pass, roughen, NULL);
}
