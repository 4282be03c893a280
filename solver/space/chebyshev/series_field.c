#include "space/chebyshev/series_field.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "field/grid_rule.h"
#include "field/lattice.h"
#include "linalg/stencil.h"

/* Summing a long series at every sample would take quadratic time. So it is also tabulated finely
 * in the angle, where a local polynomial then gives it to far less than its last terms. */
enum { LONG_SERIES = 512, OVERSAMPLING = 4, NODES = 16 };

typedef struct {
    field base;
    size_t count, modes, length, snapshots;
    bool periodic;
    double *breaks, *series;
    size_t table_size; /* for each piece; 0 for short series */
    double *tables;
} series_field;

/* A table is even about both its ends. */
static size_t reflected(ptrdiff_t j, ptrdiff_t size)
{
    if (j < 0)
        return (size_t)(-1 - j);
    return (size_t)(j < size ? j : 2 * size - 1 - j);
}

static double look_up(const series_field *f, size_t i, double angle)
{
    const ptrdiff_t size = (ptrdiff_t)f->table_size;
    const double place = angle / M_PI * (double)size - 0.5, first = floor(place) + 1 - NODES / 2.0;
    double weights[NODES], sum = 0;
    stencil_uniform(NODES, place - first, 0, weights);
    for (ptrdiff_t k = 0, j = (ptrdiff_t)first; k < NODES; k++, j++)
        sum += weights[k] * f->tables[i * f->table_size + reflected(j, size)];
    return sum;
}

static double within_period(const series_field *f, double x)
{
    const double low = f->breaks[0], high = f->breaks[f->count];
    if (!f->periodic || (x >= low && x <= high))
        return x;
    return x - (high - low) * floor((x - low) / (high - low));
}

static solver_status evaluate(const field *base, size_t snapshot,
                              const unsigned char orders[MAX_DIMENSION],
                              const double point[MAX_DIMENSION], double *value)
{
    const series_field *f = (const series_field *)base;
    const double x = within_period(f, point[0]);
    const size_t i = interval_holding(f->count, f->breaks, x), row = snapshot * f->count + i;
    const double low = f->breaks[i], high = f->breaks[i + 1];
    const double slack = 32 * DBL_EPSILON * fmax(fabs(f->breaks[0]), fabs(f->breaks[f->count]));
    const double above = fmax(x - low, 0), below = fmax(high - x, 0);
    if (!(x >= low - slack && x <= high + slack))
        *value = NAN;
    else if (f->table_size && orders[0] == 0)
        *value = look_up(f, row, 2 * atan2(sqrt(below), sqrt(above)));
    else
        *value = series_value(f->length, f->series + row * f->length,
                              (above - below) / (above + below), orders[0]) *
                 pow(2 / (high - low), orders[0]);
    return SOLVER_OK;
}

static double resolution(const field *base, const double point[MAX_DIMENSION], size_t axis)
{
    (void)axis;
    const series_field *f = (const series_field *)base;
    const size_t i = interval_holding(f->count, f->breaks, point[0]);
    const double low = f->breaks[i], high = f->breaks[i + 1], step = M_PI / (double)f->modes;
    return step * (sqrt(fabs((point[0] - low) * (high - point[0]))) + step * (high - low));
}

/* Cells are even in the angle, where the series oscillates evenly. */
static size_t cells(const field *base, size_t axis, double *edges, size_t *points)
{
    (void)axis;
    const series_field *f = (const series_field *)base;
    const size_t each = f->modes / 4 + 1;
    *points = 16;
    for (size_t i = 0; edges && i < f->count * each; i++)
        edges[i] = series_point(f->breaks[i / each], f->breaks[i / each + 1],
                                M_PI * (1 - (double)(i % each) / (double)each));
    return f->count * each;
}

static void locate(const void *context, size_t first, size_t count, double *const x[MAX_DIMENSION])
{
    const series_field *f = context;
    for (size_t j = 0; j < count; j++) {
        const size_t i = (first + j) / f->modes, node = (first + j) % f->modes;
        x[0][j] = node == 0 ? f->breaks[i]
                            : series_point(f->breaks[i], f->breaks[i + 1],
                                           M_PI * (1 - (double)node / (double)f->modes));
        x[1][j] = x[2][j] = 0;
    }
}

static void destroy(field *base)
{
    series_field *f = (series_field *)base;
    free(f->breaks);
    free(f->series);
    free(f->tables);
    free(f);
}

static size_t planes(const field *base, size_t axis, double *x)
{
    (void)axis;
    for (size_t i = 0; x && i < base->samples.count; i++) {
        double point[MAX_DIMENSION];
        point_set_get(&base->samples, i, point);
        x[i] = point[0];
    }
    return base->samples.count;
}

static solver_status store(const field *base, const archive *to)
{
    const series_field *f = (const series_field *)base;
    TRY(to->put(to->context, "edges_x", (number_table){f->count + 1, 1, f->breaks}));
    return to->put(to->context, "series",
                   (number_table){f->snapshots * f->count, f->length, f->series});
}

static solver_status start_field(size_t count, size_t snapshots, size_t modes, size_t length,
                                 field **out)
{
    series_field *f = calloc(1, sizeof *f);
    *out = (field *)f;
    if (!f)
        return SOLVER_NO_MEMORY;
    const size_t points = count * modes + 1, rows = snapshots * count,
                 table_size = length > LONG_SERIES ? fft_fast_length(OVERSAMPLING * modes) : 0;
    *f = (series_field){.count = count,
                        .modes = modes,
                        .length = length,
                        .snapshots = snapshots,
                        .table_size = table_size};
    f->base = (field){.kind = "series",
                      .dimension = 1,
                      .unknowns = points,
                      .bytes = rows * (length + table_size) * sizeof(double),
                      .max_order = MAX_ORDER,
                      .samples = {points, locate, f},
                      .evaluate = evaluate,
                      .resolution = resolution,
                      .cells = cells,
                      .integrate = integrate_on_grid,
                      .tessellate = tessellate_on_planes,
                      .planes = planes,
                      .store = store,
                      .destroy = destroy};
    if (!ALLOCATE(f->breaks, count + 1) || !ALLOCATE(f->series, rows * length) ||
        !ALLOCATE(f->tables, rows * table_size))
        return SOLVER_NO_MEMORY;
    f->base.breaks[0] = f->breaks + 1;
    f->base.break_count[0] = count - 1;
    return SOLVER_OK;
}

static solver_status set_piece(series_field *f, size_t i, double low, double high,
                               const double *series)
{
    f->breaks[i % f->count] = low;
    f->breaks[i % f->count + 1] = high;
    memcpy(f->series + i * f->length, series, f->length * sizeof *series);
    if (f->table_size == 0)
        return SOLVER_OK;
    const fft_plan *transform = cosine_plan_for(f->table_size);
    if (!transform)
        return SOLVER_NO_MEMORY;
    memcpy(f->tables + i * f->table_size, series, f->length * sizeof *series);
    cosine_synthesise(transform, f->tables + i * f->table_size);
    return SOLVER_OK;
}

solver_status series_field_new(const bvp *b, field **out)
{
    TRY(start_field(b->count, 1, b->pieces[0]->modes, b->pieces[0]->length, out));
    for (size_t i = 0; i < b->count; i++)
        TRY(set_piece((series_field *)*out, i, b->pieces[i]->low, b->pieces[i]->high,
                      b->pieces[i]->series));
    return SOLVER_OK;
}

static solver_status from_table(const double *edges, size_t snapshots, number_table series,
                                size_t modes, field **out)
{
    const size_t count = series.rows / snapshots;
    TRY(start_field(count, snapshots, modes, series.columns, out));
    for (size_t i = 0; i < series.rows; i++)
        TRY(set_piece((series_field *)*out, i, edges[i % count], edges[i % count + 1],
                      series.values + i * series.columns));
    return SOLVER_OK;
}

solver_status series_field_of(const double *edges, number_table series, field **out)
{
    return from_table(edges, 1, series, series.columns - 1, out);
}

static void mark_as_run(field *f, bool periodic)
{
    f->kind = series_run_kind.name;
    ((series_field *)f)->periodic = periodic;
}

solver_status series_field_of_snapshots(const double *edges, size_t snapshots, number_table series,
                                        bool periodic, field **out)
{
    TRY(from_table(edges, snapshots, series, series.columns - 1, out));
    if (snapshots > 1 || periodic)
        mark_as_run(*out, periodic);
    return SOLVER_OK;
}

static solver_status restore(const archive *from, const shape *domain, number_table samples,
                             size_t snapshots, field **out)
{
    number_table edges, series;
    TRY(from->get(from->context, "edges_x", 1, &edges));
    TRY(from->get(from->context, "series", 0, &series));
    MUST(domain->dimension == 1 && edges.rows > 1 && samples.rows >= edges.rows &&
         series.rows == snapshots * (edges.rows - 1) && rises(edges.rows, edges.values));
    const size_t modes = (samples.rows - 1) / (edges.rows - 1);
    MUST(series.columns > 0 && series.columns <= modes + 2 * (size_t)MAX_ORDER);
    return from_table(edges.values, snapshots, series, modes, out);
}

static solver_status restore_run(const archive *from, const shape *domain, number_table samples,
                                 size_t snapshots, field **out)
{
    TRY(restore(from, domain, samples, snapshots, out));
    mark_as_run(*out, domain->periodic[0]);
    return SOLVER_OK;
}

const field_kind series_field_kind = {.name = "series", .format_version = 1, .restore = restore};
const field_kind series_run_kind = {
    .name = "series_run", .format_version = 2, .restore = restore_run};
