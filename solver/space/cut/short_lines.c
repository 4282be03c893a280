#include "space/cut/short_lines.h"

#include "linalg/dense.h"

/* Matrices are stored by columns. */
typedef struct {
    const short_lines *from, *to;
    const line_coefficients *coefficients;
    double shift;
} preparation;

static solver_status allocate(const sweeper *sweep, short_lines *out)
{
    const grid_axis *axis = sweep->axis;
    *out = (short_lines){sweep};
    if (!ALLOCATE(out->start, axis->segment_count))
        return SOLVER_NO_MEMORY;
    size_t total = 0;
    for (size_t i = 0; i < axis->segment_count; i++) {
        const size_t n = axis->segments[i].count;
        out->start[i] = total;
        total += segment_is_short(&axis->segments[i]) ? n * (n + 2) : 0;
    }
    return ALLOCATE(out->entries, total) ? SOLVER_OK : SOLVER_NO_MEMORY;
}

static solver_status build_one(const void *context, size_t number, double *scratch)
{
    (void)scratch;
    const preparation *job = context;
    const grid_axis *axis = job->to->sweep->axis;
    const segment *s = &axis->segments[number];
    if (!segment_is_short(s))
        return SOLVER_OK;
    const line_coefficients *c = job->coefficients;
    gram_segment cells = {s->count, {s->gap[0], s->gap[1]}};
    for (size_t i = 0; i < s->count; i++) {
        cells.q[i] = coefficient_at(c->diffusion, segment_point(axis, s, i)) /
                     (axis->spacing * axis->spacing);
        cells.p[i] = coefficient_at(c->drift, segment_point(axis, s, i)) / axis->spacing;
    }
    gram_matrix a;
    gram_discretise(&cells, &a);
    double *matrix = job->to->entries + job->to->start[number];
    for (size_t i = 0; i < s->count; i++) {
        for (size_t j = 0; j < s->count + 2; j++)
            matrix[j * s->count + i] = a.entries[i][j];
        matrix[i * s->count + i] += coefficient_at(c->reaction, segment_point(axis, s, i));
    }
    return SOLVER_OK;
}

solver_status short_lines_build(const sweeper *sweep, const line_coefficients *coefficients,
                                short_lines *out)
{
    TRY(allocate(sweep, out));
    return sweep_segments(sweep, build_one, &(preparation){NULL, out, coefficients});
}

/* With A = [M W] on points and walls, u = inverse(I - s M) [I, s W] (f, walls). */
static solver_status invert_one(const void *context, size_t number, double *scratch)
{
    (void)scratch;
    const preparation *job = context;
    const segment *s = &job->to->sweep->axis->segments[number];
    if (!segment_is_short(s))
        return SOLVER_OK;
    const size_t n = s->count, width = 2 * n + 2;
    const double *matrix = job->from->entries + job->from->start[number];
    double rows[SHORT_SEGMENT * (2 * SHORT_SEGMENT + 2)] = {0};
    for (size_t i = 0; i < n; i++) {
        double *row = rows + i * width;
        for (size_t j = 0; j < n; j++)
            row[j] = (i == j) - job->shift * matrix[j * n + i];
        row[n + i] = 1;
        for (size_t j = n; j < n + 2; j++)
            row[n + j] = job->shift * matrix[j * n + i];
    }
    TRY(dense_eliminate(n, width, rows));
    double *inverse = job->to->entries + job->to->start[number];
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n + 2; j++)
            inverse[j * n + i] = rows[i * width + n + j];
    return SOLVER_OK;
}

solver_status short_lines_invert(const short_lines *lines, double shift, short_lines *out)
{
    TRY(allocate(lines->sweep, out));
    return sweep_segments(lines->sweep, invert_one, &(preparation){lines, out, NULL, shift});
}

void short_lines_free(short_lines *lines)
{
    free(lines->start);
    free(lines->entries);
    *lines = (short_lines){0};
}

void short_lines_multiply(const short_lines *lines, const line_task *task)
{
    const size_t n = task->segment->count;
    const double *matrix = lines->entries + lines->start[task->number];
    double *restrict out = task->result;
    for (size_t i = 0; i < n; i++)
        out[i] = matrix[n * n + i] * task->walls[0] + matrix[n * n + n + i] * task->walls[1];
    for (size_t j = 0; j < n; j++)
        for (size_t i = 0; i < n; i++)
            out[i] += matrix[j * n + i] * task->f[j];
}
