#include "space/gram/gram_grid.h"

#include <math.h>
#include <string.h>

/* Times the normal's part along the line, the condition holds the derivative along the line. What
 * is left is a derivative along the wall, which a coupling supplies. */
line_condition gram_condition(const gram_grid *g, size_t axis, const segment *s, size_t side)
{
    const grid_axis *a = &g->grid->axes[axis];
    if (!g->conditions)
        return (line_condition){s->gap[side], 1, 0, 1};
    const wall_condition *c = &g->conditions[a->first_wall + s->wall + side];
    const double outward = side ? 1 : -1;
    const double part = c->slope == 0 ? 1 : c->normal[axis] * outward;
    return (line_condition){s->gap[side], part * c->value,
                            c->slope * g->grid->axes[0].spacing / a->spacing, part};
}

static bool are_alike(const line_condition a[2], const line_condition b[2])
{
    for (size_t i = 0; i < 2; i++)
        if (a[i].gap != b[i].gap || a[i].value != b[i].value || a[i].slope != b[i].slope ||
            a[i].gain != b[i].gain)
            return false;
    return true;
}

/* Between flat walls one segment is like the next. */
static solver_status close_segments(const gram_grid *g, size_t axis, size_t first, size_t end,
                                    size_t *lowered)
{
    const segment *segments = g->grid->axes[axis].segments, *known = NULL;
    gram_end *ends = g->axes[axis].ends;
    line_condition known_walls[2] = {{0}};
    bool highest = true;
    for (const segment *s = segments + first; s < segments + end; s++) {
        if (s->ring)
            continue;
        const line_condition walls[] = {gram_condition(g, axis, s, 0),
                                        gram_condition(g, axis, s, 1)};
        if (known && known->count == s->count && are_alike(walls, known_walls))
            memcpy(ends + s->wall, ends + known->wall, 2 * sizeof *ends);
        else
            highest = gram_close(&g->design, s->count, walls, ends + s->wall);
        *lowered += !highest;
        known = s;
        memcpy(known_walls, walls, sizeof walls);
        if (g->design.purpose != GRAM_FILTER || g->conditions)
            TRY(gram_couple(g, axis, s));
    }
    return SOLVER_OK;
}

static solver_status close_axis(gram_grid *g, size_t axis)
{
    enum { SHARE = 128 };
    const grid_axis *a = &g->grid->axes[axis];
    gram_axis *out = &g->axes[axis];
    out->couplings = calloc(at_least_one(a->wall_count), sizeof(coupling *));
    if (!ALLOCATE(out->ends, a->wall_count) || !out->couplings)
        return SOLVER_NO_MEMORY;
    unsigned worst = SOLVER_OK;
    size_t lowered = 0;
#pragma omp parallel for num_threads(g->threads) schedule(dynamic) reduction(max : worst) reduction(+ : lowered) if (a->segment_count > 2 * (size_t)SHARE)
    for (size_t first = 0; first < a->segment_count; first += SHARE)
        if (worst == SOLVER_OK)
            worst = (unsigned)close_segments(g, axis, first,
                                             smaller(first + SHARE, a->segment_count), &lowered);
    g->lowered += lowered;
    return (solver_status)worst;
}

static bool continues(const gram_run *run, const uint32_t taps[GRAM_TAPS])
{
    bool same = run->count < LONGEST_RUN;
    for (size_t d = 0; d < GRAM_TAPS; d++)
        same &= taps[d] == run->taps[d] + run->count;
    return same;
}

/* `places` holds each inner point's place in segment order, and 0 for the rest. */
static solver_status join_runs(const cut_grid *grid, size_t axis, const uint32_t *places,
                               gram_axis *out)
{
    const uint32_t *points = grid->axes[axis].points;
    for (size_t point = 0, capacity = 0; point < grid->axes[axis].point_count; point++) {
        if (!places[point])
            continue;
        gram_run next = {1};
        const uint32_t first = places[point] - GRAM_RADIUS;
        for (uint32_t d = 0; d < GRAM_TAPS; d++)
            next.taps[d] = points ? points[first + d] : first + d;
        if (out->run_count && continues(&out->runs[out->run_count - 1], next.taps)) {
            out->runs[out->run_count - 1].count++;
            continue;
        }
        if (out->run_count == capacity) {
            capacity = 2 * capacity + 256;
            gram_run *runs = realloc(out->runs, capacity * sizeof *runs);
            if (!runs)
                return SOLVER_NO_MEMORY;
            out->runs = runs;
        }
        out->runs[out->run_count++] = next;
    }
    return SOLVER_OK;
}

static solver_status find_runs(gram_grid *g, size_t axis)
{
    const grid_axis *a = &g->grid->axes[axis];
    uint32_t *places = NULL;
    if (!ALLOCATE(places, a->point_count))
        return SOLVER_NO_MEMORY;
    for (const segment *s = a->segments; s < a->segments + a->segment_count; s++)
        if (s->ring || s->count >= g->design.window)
            for (size_t j = GRAM_RADIUS; j + GRAM_RADIUS < s->count; j++)
                places[segment_point(a, s, j)] = (uint32_t)(s->start + j);
    const solver_status status = join_runs(g->grid, axis, places, &g->axes[axis]);
    free(places);
    return status;
}

static solver_status find_halo(gram_grid *g, size_t axis)
{
    const grid_axis *a = &g->grid->axes[axis];
    gram_axis *closed = &g->axes[axis];
    uint64_t *marks = NULL;
    if (!ALLOCATE(marks, a->share->whole.point_count / 64 + 1))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < a->wall_count; i++)
        for (size_t j = 0; closed->couplings[i] && j < closed->couplings[i]->point_count; j++)
            halo_mark(marks, closed->couplings[i]->samples[j]);
    const solver_status status = halo_init(&closed->near, a->share, marks);
    free(marks);
    for (size_t i = 0; status == SOLVER_OK && i < a->wall_count; i++)
        for (size_t j = 0; closed->couplings[i] && j < closed->couplings[i]->point_count; j++)
            closed->couplings[i]->samples[j] =
                (uint32_t)halo_place(&closed->near, closed->couplings[i]->samples[j]);
    return status;
}

solver_status gram_grid_new(const cut_grid *grid, const wall_condition *conditions, int threads,
                            gram_purpose purpose, gram_grid **out)
{
    gram_grid *g = *out = calloc(1, sizeof *g);
    if (!g)
        return SOLVER_NO_MEMORY;
    g->grid = grid;
    g->conditions = conditions;
    g->threads = threads;
    gram_design_init(&g->design, purpose);
    for (size_t k = 0; k < grid->dimension; k++) {
        TRY(close_axis(g, k));
        TRY(find_runs(g, k));
        if (grid->axes[k].share)
            TRY(find_halo(g, k));
    }
    g->lowered = (size_t)team_sum(axis_team(grid->axes), (double)g->lowered);
    return SOLVER_OK;
}

void gram_grid_free(gram_grid *g)
{
    for (size_t k = 0; g && k < MAX_DIMENSION; k++) {
        gram_axis *a = &g->axes[k];
        for (size_t i = 0; a->couplings && i < g->grid->axes[k].wall_count; i++)
            free(a->couplings[i]);
        free(a->couplings);
        free(a->ends);
        free(a->runs);
        halo_free(&a->near);
    }
    free(g);
}
