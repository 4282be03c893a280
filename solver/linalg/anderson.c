#include "linalg/anderson.h"

#include <math.h>

#include "base/vector.h"

/* A change, scaled to a largest entry of 1, is dropped if less of it than this lies outside the
 * span of those before. */
#define LEAST_NEW_PART 1e-6

solver_status anderson_init(anderson *a, size_t size, size_t depth, int threads, team *t)
{
    *a = (anderson){size, depth, 0, threads, t};
    a->last_f = vector_reserve((2 + 2 * depth) * size);
    if (!a->last_f)
        return SOLVER_NO_MEMORY;
    a->last_move = a->last_f + size;
    a->changes = a->last_move + size;
    a->moves = a->changes + depth * size;
    return SOLVER_OK;
}

void anderson_free(anderson *a)
{
    free(a->last_f);
}

void anderson_restart(anderson *a)
{
    a->count = 0;
    a->started = false;
}

static void combine(const anderson *a, double weight, const double *x, double keep, double *y)
{
    vector_combine(a->threads, a->size, weight, x, keep, y);
}

/* Scaling first keeps the squares within range. A pair that adds no new direction shows that the
 * history is stale, so both are dropped. */
static void remember(anderson *a, const double *f)
{
    a->count %= a->depth;
    double *change = a->changes + a->count * a->size, *move = a->moves + a->count * a->size;
    combine(a, 1, f, -1, a->last_f);
    const double scale = 1 / team_largest(a->team, a->size, a->last_f);
    if (!isfinite(scale))
        return;
    combine(a, scale, a->last_f, 0, change);
    combine(a, scale, a->last_move, 0, move);
    combine(a, 1, change, 1, move);
    for (size_t j = 0; j < a->count; j++) {
        const double part =
            team_dot(a->team, a->threads, a->size, a->changes + j * a->size, change);
        combine(a, -part, a->changes + j * a->size, 1, change);
        combine(a, -part, a->moves + j * a->size, 1, move);
    }
    const double length = sqrt(team_dot(a->team, a->threads, a->size, change, change));
    if (!(length > LEAST_NEW_PART)) {
        a->count = 0;
        return;
    }
    combine(a, 1 / length, change, 0, change);
    combine(a, 1 / length, move, 0, move);
    a->count++;
}

void anderson_step(anderson *a, const double *f, double *x)
{
    if (a->started)
        remember(a, f);
    a->started = true;
    combine(a, 1, f, 0, a->last_f);
    combine(a, 1, f, 0, a->last_move);
    for (size_t j = 0; j < a->count; j++)
        combine(a, -team_dot(a->team, a->threads, a->size, a->changes + j * a->size, f),
                a->moves + j * a->size, 1, a->last_move);
    combine(a, 1, a->last_move, 1, x);
}
