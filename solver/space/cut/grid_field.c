/* Evaluation tries the cheapest rule that keeps the order: one grid line, then a block of points,
 * and near a wall a least-squares fit. */
#include "space/cut/grid_field.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "field/grid_rule.h"
#include "field/lattice.h"
#include "geometry/sides.h"
#include "linalg/stencil.h"

enum { NODES = 8, FEWEST_NODES = 6 };

#define CROWDED_GAP 0.3 /* cells: in interpolation, a point this near its wall gives way to it */

typedef struct {
    const grid_field *field;
    const double *values;
    const unsigned char *orders;
    double cell[MAX_DIMENSION];
    bool settled[MAX_DIMENSION]; /* on a grid plane, with no derivative across it */
    double slack;                /* in cells */
} query;

/* The segment along `axis` whose span, walls included, holds the point, and the place in it. */
static const segment *find_span(const query *q, size_t axis, double *place)
{
    ptrdiff_t index[] = {lround(q->cell[0]), lround(q->cell[1]), lround(q->cell[2])};
    const ptrdiff_t nearest = index[axis];
    for (ptrdiff_t i = 0; i < 3; i++) {
        size_t at = 0;
        index[axis] = nearest + (i == 2 ? -1 : i);
        const segment *s = grid_find(&q->field->grid, axis, index, &at);
        *place = (double)at + q->cell[axis] - (double)index[axis];
        if (s && (s->ring || (*place >= -s->gap[0] - q->slack &&
                              *place <= (double)(s->count - 1) + s->gap[1] + q->slack)))
            return s;
    }
    return NULL;
}

static bool along_line(const query *q, size_t axis, double *value)
{
    const grid_axis *a = &q->field->grid.axes[axis];
    double place = 0;
    const segment *s = find_span(q, axis, &place);
    if (!s)
        return false;
    const ptrdiff_t n = (ptrdiff_t)s->count;
    if (q->settled[axis] && place >= 0 && place < (double)n) {
        *value = q->values[segment_point(a, s, (size_t)place)];
        return true;
    }
    if (s->ring)
        return false;

    /* Node -1 and node n are the walls. */
    const double *walls = q->values + q->field->first_wall[axis] + s->wall;
    const ptrdiff_t low = s->gap[0] < CROWDED_GAP ? 0 : -1,
                    high = s->gap[1] < CROWDED_GAP && n > low + 1 ? n - 1 : n;
    const ptrdiff_t count = high - low + 1 < NODES ? high - low + 1 : NODES;
    const double centred = fmin(floor(place) - (NODES - 2) / 2.0, (double)(high - count + 1));
    double nodes[NODES], data[NODES], weights[NODES];
    for (ptrdiff_t k = 0, j = (ptrdiff_t)fmax(centred, (double)low); k < count; k++, j++) {
        const bool is_wall = j == low || j == high;
        nodes[k] = (double)j;
        if (is_wall)
            nodes[k] = j == low ? -s->gap[0] : (double)(n - 1) + s->gap[1];
        data[k] = is_wall ? walls[j == high] : q->values[segment_point(a, s, (size_t)j)];
        if (q->orders[axis] == 0 && fabs(nodes[k] - place) <= q->slack) {
            *value = data[k];
            return true;
        }
    }
    if (count < FEWEST_NODES && q->field->grid.dimension > 1)
        return false;
    stencil_weights((size_t)count, nodes, place, q->orders[axis], weights);
    *value = vector_dot(1, (size_t)count, weights, data);
    return true;
}

static bool in_block(const query *q, size_t width, double *value)
{
    double weights[MAX_DIMENSION][NODES] = {{1}, {1}, {1}};
    index_box block;
    size_t *counts = block.counts;
    ptrdiff_t *corner = block.corner;
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        counts[k] = q->settled[k] ? 1 : width;
        corner[k] = (ptrdiff_t)floor(q->cell[k]) - (ptrdiff_t)(counts[k] - 1) / 2;
        if (!q->settled[k])
            stencil_uniform(width, q->cell[k] - (double)corner[k], q->orders[k], weights[k]);
    }
    *value = 0;
    for (size_t k = 0; k < counts[2]; k++) {
        for (size_t j = 0; j < counts[1]; j++) {
            const ptrdiff_t index[] = {corner[0], corner[1] + (ptrdiff_t)j,
                                       corner[2] + (ptrdiff_t)k};
            size_t place = 0;
            const segment *s = grid_find(&q->field->grid, 0, index, &place);
            if (!s || (!s->ring && place + counts[0] > s->count))
                return false;
            double row = 0;
            for (size_t i = 0; i < counts[0]; i++, place = place + 1 < s->count ? place + 1 : 0)
                row += weights[0][i] * q->values[s->start + place];
            *value += weights[2][k] * weights[1][j] * row;
        }
    }
    /* The rows are whole, but a thin wall could still lie between two of them. */
    const cut_grid *grid = &q->field->grid;
    for (size_t k = 1; grid->has_thin_feature && k < grid->dimension; k++)
        if (grid_box_is_divided(grid, &block, k))
            return false;
    return true;
}

static solver_status interpolate(const query *q, const double *point, double *value)
{
    const cut_grid *grid = &q->field->grid;
    const size_t free_axes = (size_t)!q->settled[0] + !q->settled[1] + !q->settled[2];
    for (size_t axis = 0; axis < grid->dimension; axis++) {
        INVARIANT(axis < MAX_DIMENSION);
        if (free_axes == !q->settled[axis] && along_line(q, axis, value))
            return SOLVER_OK;
    }
    const bool found = in_block(q, NODES, value) || in_block(q, FEWEST_NODES, value);
    if (found && !grid->has_thin_feature)
        return SOLVER_OK;
    bool inside = false; /* even amid grid points, a place may be in a pin that no line meets */
    TRY(shape_contains(grid->shape, point, (q->slack + 1e-7) * grid->axes[0].spacing, &inside));
    if (!inside)
        *value = NAN;
    else if (!found)
        TRY(grid_field_fit(q->field, q->values, q->orders, q->cell, value));
    return SOLVER_OK;
}

static solver_status evaluate(const field *base, size_t snapshot,
                              const unsigned char orders[MAX_DIMENSION],
                              const double point[MAX_DIMENSION], double *value)
{
    const grid_field *f = (const grid_field *)base;
    query q = {f, f->snapshots[snapshot], orders, {0}, {true, true, true}};
    q.slack = 1e-12 + shape_slack(f->grid.shape) / f->grid.axes[0].spacing;
    double per_cell = 1;
    for (size_t k = 0; k < base->dimension; k++) {
        const grid_axis *a = &f->grid.axes[k];
        const double cell = (point[k] - a->origin) / a->spacing, nearest = round(cell);
        if (!(cell >= -1e-7 - q.slack && cell <= (double)a->size + 1e-7 + q.slack)) {
            *value = NAN;
            return SOLVER_OK;
        }
        q.settled[k] = orders[k] == 0 && fabs(cell - nearest) <= q.slack;
        q.cell[k] = q.settled[k] ? nearest : cell;
        for (size_t order = 0; order < orders[k]; order++)
            per_cell /= a->spacing;
    }
    TRY(interpolate(&q, point, value));
    *value *= per_cell;
    return SOLVER_OK;
}

static double *stored(const field *base, size_t snapshot)
{
    return ((const grid_field *)base)->snapshots[snapshot];
}

static double resolution(const field *base, const double point[MAX_DIMENSION], size_t axis)
{
    (void)point;
    return ((const grid_field *)base)->grid.axes[axis].spacing;
}

static size_t cells(const field *base, size_t axis, double *edges, size_t *points)
{
    enum { CELL = 4 }; /* grid cells */
    const grid_axis *a = &((const grid_field *)base)->grid.axes[axis];
    *points = CELL + 1;
    for (size_t i = 0; edges && i <= a->size / CELL; i++)
        edges[i] = a->origin + (double)(i * CELL) * a->spacing;
    return a->size / CELL + 1;
}

static void locate_samples(const void *context, size_t first, size_t count,
                           double *const x[MAX_DIMENSION])
{
    const grid_field *f = context;
    for (size_t part = 0, start = 0, done = 0; done < count; part++) {
        const point_set set = part ? grid_walls(&f->grid.axes[part - 1]) : grid_points(&f->grid);
        if (first + done < start + set.count) {
            const size_t run = smaller(count - done, start + set.count - first - done);
            double *const rest[] = {x[0] + done, x[1] + done, x[2] + done};
            set.locate(set.context, first + done - start, run, rest);
            done += run;
        }
        start += set.count;
    }
}

static size_t planes(const field *base, size_t axis, double *x)
{
    const grid_axis *a = &((const grid_field *)base)->grid.axes[axis];
    for (size_t i = 0; x && i < a->size + a->periodic; i++)
        x[i] = a->origin + (double)i * a->spacing;
    return a->size + a->periodic;
}

static solver_status store(const field *base, const archive *to)
{
    const grid_field *f = (const grid_field *)base;
    const double fit[] = {(double)f->degree, f->grid.has_thin_feature};
    TRY(to->put(to->context, "fit", (number_table){1, 2, fit}));
    return grid_store(&f->grid, to);
}

static void destroy(field *base)
{
    grid_field *f = (grid_field *)base;
    for (size_t i = 0; f->snapshots && i < f->snapshot_count; i++)
        free(f->snapshots[i]);
    free(f->snapshots);
    grid_field_forget_fits(f);
    free(f->blocks);
    share_free(f->share, &f->grid);
    grid_free(&f->grid);
    free(f);
}

static grid_field *start_field(const shape *s)
{
    grid_field *f = calloc(1, sizeof *f);
    if (f)
        f->base = (field){"cut",
                          s->dimension,
                          .max_order = 4,
                          .evaluate = evaluate,
                          .stored = stored,
                          .resolution = resolution,
                          .cells = cells,
                          .integrate = integrate_on_grid,
                          .tessellate = tessellate_on_planes,
                          .planes = planes,
                          .store = store,
                          .destroy = destroy};
    return f;
}

static size_t count_samples(grid_field *f, size_t snapshots)
{
    size_t count = f->grid.point_count;
    for (size_t k = 0; k < f->grid.dimension; k++) {
        f->first_wall[k] = count;
        count += f->grid.axes[k].wall_count;
    }
    f->base.unknowns = grid_whole(&f->grid)->point_count;
    f->base.samples = (point_set){count, locate_samples, f};
    f->base.bytes = count * (snapshots + 1) * sizeof(double);
    return count;
}

static solver_status add_snapshots(grid_field *f, size_t snapshots)
{
    const shape *s = f->grid.shape;
    const size_t count = count_samples(f, snapshots);
    f->snapshot_count = snapshots;
    f->degree = s->dimension == 3 ? 5 : 6;
    f->bucket_count = f->grid.wall_count | 1;
    if (!ALLOCATE(f->snapshots, snapshots) || !ALLOCATE(f->blocks, f->bucket_count))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < snapshots; i++) {
        f->snapshots[i] = vector_new(count);
        if (!f->snapshots[i])
            return SOLVER_NO_MEMORY;
    }
    return SOLVER_OK;
}

solver_status grid_field_new(const shape *s, double spacing, size_t snapshots, team *t,
                             grid_field **out)
{
    grid_field *f = *out = start_field(s);
    if (!f)
        return SOLVER_NO_MEMORY;
    TRY(t ? share_new(t, s, spacing, &f->grid, &f->share) : grid_build(s, spacing, &f->grid));
    return add_snapshots(f, snapshots);
}

solver_status grid_field_gather(grid_field *f)
{
    if (!f->share)
        return SOLVER_OK;
    const cut_grid whole = f->share->whole;
    for (size_t i = 0; i < f->snapshot_count; i++) {
        double *own = f->snapshots[i], *all = vector_new(whole.point_count + whole.wall_count);
        if (!all)
            return SOLVER_NO_MEMORY;
        f->snapshots[i] = all;
        memcpy(all + whole.point_count, own + f->grid.point_count, whole.wall_count * sizeof *all);
        const solver_status status = share_gather(f->share, own, all);
        free(own);
        TRY(status);
    }
    f->share->whole = (cut_grid){0};
    share_free(f->share, &f->grid);
    f->share = NULL;
    f->grid = whole;
    count_samples(f, f->snapshot_count);
    return grid_number_points(&f->grid);
}

static solver_status restore(const archive *from, const shape *domain, number_table samples,
                             size_t snapshots, field **out)
{
    grid_field *f = start_field(domain);
    number_table fit;
    *out = (field *)f;
    TRY(f ? grid_restore(from, domain, samples, &f->grid) : SOLVER_NO_MEMORY);
    TRY(from->get(from->context, "fit", 2, &fit));
    MUST(fit.rows == 1 && is_count(fit.values[0], 5, domain->dimension == 3 ? 6 : 8));
    TRY(add_snapshots(f, snapshots));
    f->degree = (size_t)fit.values[0];
    f->grid.has_thin_feature = fit.values[1] != 0;
    return SOLVER_OK;
}

const field_kind grid_field_kind = {.name = "cut", .format_version = 1, .restore = restore};
