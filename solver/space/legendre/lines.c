/* Applying and solving, eight lines to a vector. */
#include "space/legendre/lines.h"

#include <omp.h>
#include <string.h>

#include "base/vector.h"

enum { POINTS_PER_THREAD = 2000 };

typedef struct {
    line_factors base;
    const tensor_lines *lines;
    double shift;
    lanes *blocks;
} tensor_factors;

/* Lanes past the last line repeat it, and are not written back. */
typedef struct {
    size_t lines[LANES], starts[LANES];
    size_t count, length, stride;
    bool adjacent; /* the lanes are side by side in memory */
} batch;

static batch batch_at(const tensor_lines *lines, size_t number)
{
    batch b = {.count = smaller(LANES, lines->line_count - number * LANES),
               .length = lines->axis->count,
               .stride = lines->stride};
    for (size_t lane = 0; lane < LANES; lane++) {
        b.lines[lane] = number * LANES + smaller(lane, b.count - 1);
        b.starts[lane] = line_start_in(lines, b.lines[lane], b.length);
    }
    b.adjacent = b.count == LANES && b.starts[LANES - 1] == b.starts[0] + LANES - 1;
    return b;
}

/* out = weight * array + keep * out */
VECTORISED static void gather(const batch *b, const double *array, double weight, bool keep,
                              lanes *out)
{
    for (size_t i = 0; i < b->length; i++) {
        const double *row = array + i * b->stride;
        const size_t *at = b->starts;
        lanes values;
        if (b->adjacent)
            memcpy(&values, row + at[0], sizeof values);
        else
            values = (lanes){row[at[0]], row[at[1]], row[at[2]], row[at[3]],
                             row[at[4]], row[at[5]], row[at[6]], row[at[7]]};
        out[i] = keep ? out[i] + weight * values : values;
    }
}

VECTORISED static void scatter(const batch *b, const lanes *values, double *array)
{
    for (size_t i = 0; b->adjacent && i < b->length; i++)
        memcpy(array + i * b->stride + b->starts[0], &values[i], sizeof *values);
    for (size_t lane = 0; !b->adjacent && lane < b->count; lane++)
        for (size_t i = 0; i < b->length; i++)
            array[b->starts[lane] + i * b->stride] = values[i][lane];
}

static void add_walls(const tensor_lines *lines, const batch *b, size_t block, const double *walls,
                      double weight, lanes *out)
{
    const lanes *columns = lines->wall_columns + 2 * block * lines->wall_reach;
    for (size_t side = 0; walls && side < 2; side++)
        for (size_t i = 0; i < lines->wall_reach; i++)
            for (size_t lane = 0; lane < LANES; lane++)
                out[side ? b->length - 1 - i : i][lane] +=
                    weight * columns[side * lines->wall_reach + i][lane] *
                    walls[side * lines->line_count + b->lines[lane]];
}

static size_t factor_entries(const tensor_lines *lines)
{
    return (lines->row_scales ? skyline_half_entries : skyline_entries)(&lines->envelope);
}

/* With no factors, it applies the operator. */
static void run_batch(const tensor_lines *lines, const tensor_factors *factors,
                      const line_pass *pass, size_t number, lanes *f)
{
    const batch b = batch_at(lines, number);
    const size_t block = lines->blocks > 1 ? number : 0, size = LANES * b.length;
    lanes *r = f + b.length;
    gather(&b, pass->input, 1, false, f);
    if (pass->added)
        gather(&b, pass->added, pass->added_weight, true, f);
    if (factors) {
        memcpy(r, f, b.length * sizeof *r);
        add_walls(lines, &b, block, pass->walls, factors->shift, r);
        const lanes *own = factors->blocks + block * factor_entries(lines);
        if (lines->row_scales)
            skyline_solve_halved(&lines->envelope, own, lines->row_scales + block * b.length, r);
        else
            skyline_solve(&lines->envelope, own, r);
    } else {
        skyline_multiply(&lines->envelope,
                         lines->matrices + block * skyline_entries(&lines->envelope), f, r);
        add_walls(lines, &b, block, pass->walls, 1, r);
    }
    if (pass->carried) {
        if (pass->skip_added)
            gather(&b, pass->input, 1, false, f);
        vector_combine(1, size, pass->carried_weight, (const double *)r, -1, (double *)f);
        scatter(&b, f, pass->carried);
    }
    if (pass->result)
        scatter(&b, r, pass->result);
    if (pass->sum) {
        gather(&b, pass->sum, 1, false, f);
        vector_combine(1, size, pass->sum_weight, (const double *)r, 1, (double *)f);
        scatter(&b, f, pass->sum);
    }
}

static solver_status run_pass(const tensor_lines *lines, const tensor_factors *factors,
                              const line_pass *pass)
{
    if (lines->threads == 1) {
        for (size_t number = 0; number < lines->batches; number++)
            run_batch(lines, factors, pass, number, lines->buffers);
        return SOLVER_OK;
    }
#pragma omp parallel for num_threads(lines->threads)
    for (size_t number = 0; number < lines->batches; number++)
        run_batch(lines, factors, pass, number,
                  lines->buffers + 2 * lines->axis->count * (size_t)omp_get_thread_num());
    return SOLVER_OK;
}

static solver_status apply(const line_operator *base, const line_pass *pass)
{
    return run_pass((const tensor_lines *)base, NULL, pass);
}

static solver_status solve(const line_factors *base, const line_pass *pass)
{
    const tensor_factors *factors = (const tensor_factors *)base;
    return run_pass(factors->lines, factors, pass);
}

static void destroy_factors(line_factors *base)
{
    free(((tensor_factors *)base)->blocks);
    free(base);
}

static solver_status factor_block(const tensor_factors *factors, size_t block, lanes *work)
{
    const tensor_lines *lines = factors->lines;
    const skyline *envelope = &lines->envelope;
    lanes *own = factors->blocks + block * factor_entries(lines);
    TRY(skyline_factor(envelope, lines->matrices + block * skyline_entries(envelope),
                       factors->shift, lines->row_scales ? work : own));
    if (lines->row_scales)
        skyline_halve(envelope, work, lines->row_scales + block * envelope->size, own);
    return SOLVER_OK;
}

static solver_status factor(const line_operator *base, double shift, double tolerance,
                            line_factors **out)
{
    (void)tolerance;
    const tensor_lines *lines = (const tensor_lines *)base;
    const size_t entries = skyline_entries(&lines->envelope);
    tensor_factors *factors = calloc(1, sizeof *factors);
    *out = (line_factors *)factors;
    if (!factors)
        return SOLVER_NO_MEMORY;
    *factors = (tensor_factors){{solve, destroy_factors},
                                lines,
                                shift,
                                (lanes *)vector_new(LANES * factor_entries(lines) * lines->blocks)};
    lanes *work =
        factors->blocks ? (lanes *)vector_new(LANES * entries * (size_t)lines->threads) : NULL;
    if (!work)
        return SOLVER_NO_MEMORY;
    unsigned worst = SOLVER_OK;
#pragma omp parallel for num_threads(lines->threads) reduction(max : worst)
    for (size_t block = 0; block < lines->blocks; block++)
        if (worst == SOLVER_OK)
            worst = (unsigned)factor_block(factors, block,
                                           work + entries * (size_t)omp_get_thread_num());
    free(work);
    return (solver_status)worst;
}

static void common_matrix(const line_operator *base, double *by_rows, double *scales)
{
    const tensor_lines *lines = (const tensor_lines *)base;
    const size_t n = base->common_length;
    lanes *unit = lines->buffers, *column = unit + n;
    for (size_t j = 0; j < n; j++) {
        vector_clear(LANES * n, (double *)unit);
        unit[j][0] = 1;
        skyline_multiply(&lines->envelope, lines->matrices, unit, column);
        for (size_t i = 0; i < n; i++)
            by_rows[i * n + j] = column[i][0];
        scales[j] = lines->row_scales[j][0];
    }
}

static void destroy(line_operator *base)
{
    tensor_lines *lines = (tensor_lines *)base;
    free(lines->envelope.start);
    free(lines->matrices);
    free(lines->wall_columns);
    free(lines->row_scales);
    free(lines->buffers);
    free(lines);
}

solver_status legendre_lines_new(const tensor_grid *grid, size_t axis, const weak_coefficients *c,
                                 int threads, line_operator **out)
{
    tensor_lines *lines = calloc(1, sizeof *lines);
    *out = (line_operator *)lines;
    if (!lines)
        return SOLVER_NO_MEMORY;
    *lines = (tensor_lines){
        {.apply = apply, .factor = factor, .destroy = destroy, .common_matrix = common_matrix},
        &grid->axes[axis],
        1,
        1};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        lines->line_count *= k != axis ? grid->axes[k].count : 1;
        lines->stride *= k < axis ? grid->axes[k].count : 1;
    }
    lines->base.wall_count = lines->axis->periodic ? 0 : 2 * lines->line_count;
    lines->batches = (lines->line_count + LANES - 1) / LANES;
    const size_t useful =
        smaller(lines->batches, lines->line_count * lines->axis->count / POINTS_PER_THREAD);
    lines->threads = (int)smaller((size_t)threads, at_least_one(useful));
    lines->buffers = (lanes *)vector_new(2 * lines->axis->count * (size_t)lines->threads * LANES);
    return lines->buffers ? lines_assemble(lines, c) : SOLVER_NO_MEMORY;
}
