#include <math.h>

#include "base/vector.h"
#include "space/legendre/lines.h"

/* A node's place among the unknowns; at least their count if it is held. */
static size_t unknown_of(const tensor_axis *a, size_t element, size_t point)
{
    return tensor_node(a, element, point) - a->first;
}

static solver_status find_envelope(tensor_lines *lines)
{
    const tensor_axis *a = lines->axis;
    lines->envelope.size = a->count;
    if (!ALLOCATE(lines->envelope.start, a->count + 1))
        return SOLVER_NO_MEMORY;
    size_t *reach = lines->envelope.start + 1;
    for (size_t e = 0; e < a->elements; e++) {
        size_t least = a->count;
        for (size_t j = 0; j < a->points; j++)
            least = smaller(least, unknown_of(a, e, j));
        for (size_t j = 0; j < a->points; j++)
            if (unknown_of(a, e, j) < a->count)
                reach[unknown_of(a, e, j)] =
                    larger(reach[unknown_of(a, e, j)], unknown_of(a, e, j) - least);
    }
    for (size_t i = 1; i < a->count; i++)
        reach[i] += reach[i - 1];
    return SOLVER_OK;
}

static bool lines_agree(const tensor_lines *lines, const double *values, size_t length)
{
    for (size_t line = 1; values && line < lines->line_count; line++) {
        const double *own = values + line_start_in(lines, line, length);
        for (size_t i = 0; i < length * lines->stride; i += lines->stride)
            if (fabs(own[i] - values[i]) > 2e-15 * fabs(values[i]))
                return false;
    }
    return true;
}

static bool all_alike(const tensor_lines *lines, const weak_coefficients *c)
{
    const size_t samples = lines->axis->elements * lines->axis->points, count = lines->line_count;
    for (size_t i = 0; c->transfer && i < 2 * count; i++)
        if (fabs(c->transfer[i] - c->transfer[i < count ? 0 : count]) >
            2e-15 * fabs(c->transfer[i]))
            return false;
    return lines_agree(lines, c->conductivity, samples) && lines_agree(lines, c->drift, samples) &&
           lines_agree(lines, c->carried, samples) &&
           lines_agree(lines, c->mass, lines->axis->count) &&
           lines_agree(lines, c->pinned, lines->axis->count) &&
           lines_agree(lines, c->reaction, lines->axis->count);
}

/* One line's view of the coefficients and of its lane. */
typedef struct {
    const tensor_lines *lines;
    const weak_coefficients *c;
    size_t line, lane;
    lanes *matrix, *wall_columns, *row_scales;
} line_builder;

static double row_scale(const line_builder *b, size_t row)
{
    const tensor_axis *a = b->lines->axis;
    return 1 / (a->node_weights[a->first + row] *
                b->c->mass[line_start_in(b->lines, b->line, a->count) + row * b->lines->stride]);
}

static bool is_pinned(const line_builder *b, size_t row)
{
    const size_t start = line_start_in(b->lines, b->line, b->lines->axis->count);
    return b->c->pinned && b->c->pinned[start + row * b->lines->stride] != 0;
}

static void add_to_wall(const line_builder *b, size_t side, size_t row, double value)
{
    b->wall_columns[side * b->lines->wall_reach + (side ? b->lines->axis->count - 1 - row : row)]
                   [b->lane] += value;
}

/* `work` holds two rows of an element's matrix. */
static void add_element(const line_builder *b, size_t e, double *work)
{
    const tensor_axis *a = b->lines->axis;
    const size_t p = a->points, stride = b->lines->stride,
                 start = line_start_in(b->lines, b->line, a->elements * p) + e * p * stride;
    const double width = a->edges[e + 1] - a->edges[e];
    double *stiffness = work, *entries = work + p, mean = 0;
    for (size_t g = 0; g < p; g++) {
        stiffness[g] = a->weights[g] * b->c->conductivity[start + g * stride] / width;
        mean += stiffness[g];
    }
    /* On an even ring the derivative misses the shortest wave, which must still decay. */
    const double shortest = a->fourier && p % 2 == 0 ? mean * M_PI * M_PI : 0;
    for (size_t i = 0; i < p; i++) {
        const size_t row = unknown_of(a, e, i);
        if (row >= a->count || is_pinned(b, row))
            continue;
        double fold = 0;
        if (e + i == 0)
            fold = b->c->folds[0];
        else if (e + 1 == a->elements && i + 1 == p)
            fold = b->c->folds[1];
        vector_combine(
            1, p, b->c->drift && fold == 0 ? a->weights[i] * b->c->drift[start + i * stride] : 0,
            a->derivative + i * p, 0, entries);
        for (size_t g = 0; g < p; g++)
            vector_combine(1, p, -stiffness[g] * a->derivative[g * p + i], a->derivative + g * p, 1,
                           entries);
        const double scale = (1 + fold) * row_scale(b, row);
        for (size_t j = 0; j < p; j++) {
            const size_t column = unknown_of(a, e, j);
            const double carried = b->c->carried && column < a->count
                                       ? -scale * a->weights[j] *
                                             b->c->carried[start + j * stride] *
                                             a->derivative[j * p + i]
                                       : 0,
                         entry =
                             scale * (entries[j] - ((i + j) % 2 ? -shortest : shortest)) + carried;
            b->matrix[skyline_place(&b->lines->envelope, row, row)][b->lane] +=
                carried;              /* the row's sum */
            if (column >= a->count) { /* with the wall's entry, the row would sum to zero */
                add_to_wall(b, j > 0, row, entry);
                b->matrix[skyline_place(&b->lines->envelope, row, row)][b->lane] -= entry;
            } else if (is_pinned(b, column)) {
                b->matrix[skyline_place(&b->lines->envelope, row, row)][b->lane] -= entry;
            } else if (column != row) {
                b->matrix[skyline_place(&b->lines->envelope, row, column)][b->lane] += entry;
            }
        }
    }
}

static void assemble_line(const line_builder *b, double *work)
{
    const tensor_axis *a = b->lines->axis;
    const skyline *envelope = &b->lines->envelope;
    for (size_t e = 0; e < a->elements; e++)
        add_element(b, e, work);
    for (size_t i = 0; i < a->count; i++)
        if (!is_pinned(b, i))
            b->matrix[skyline_place(envelope, i, i)][b->lane] +=
                b->c->reaction[line_start_in(b->lines, b->line, a->count) + i * b->lines->stride];
    for (size_t i = 0; b->row_scales && i < a->count; i++)
        b->row_scales[i][b->lane] = row_scale(b, i);
    for (size_t side = 0; side < 2 && b->c->transfer; side++) {
        const size_t row = side * (a->count - 1);
        const bool held = side ? a->first + a->count < a->nodes : a->first > 0;
        if (held || is_pinned(b, row))
            continue;
        b->matrix[skyline_place(envelope, row, row)][b->lane] -=
            row_scale(b, row) * b->c->transfer[side * b->lines->line_count + b->line];
        add_to_wall(b, side, row, row_scale(b, row));
    }
}

static void bound_rates(tensor_lines *lines, const weak_coefficients *c)
{
    const tensor_axis *a = lines->axis;
    const size_t entries = skyline_entries(&lines->envelope),
                 samples = lines->line_count * a->elements * a->points;
    double least = INFINITY;
    for (size_t i = 0; i < samples; i++)
        least = c->conductivity[i] < least ? c->conductivity[i] : least;
    lines->base.slowest = least / vector_largest(lines->line_count * a->count, c->mass) *
                          pow(M_PI / 2 / (a->edges[a->elements] - a->edges[0]), 2);
    lines->base.fastest = lines->base.stiffest =
        fmax(3 * vector_largest(LANES * entries * lines->blocks, (const double *)lines->matrices),
             lines->base.slowest);
}

solver_status lines_assemble(tensor_lines *lines, const weak_coefficients *c)
{
    TRY(find_envelope(lines));
    const size_t entries = skyline_entries(&lines->envelope), p = lines->axis->points;
    const bool are_alike = all_alike(lines, c);
    lines->blocks = are_alike ? 1 : lines->batches;
    lines->base.common_length = are_alike && !c->drift && !c->pinned ? lines->axis->count : 0;
    lines->wall_reach = lines->axis->periodic ? 0 : smaller(p, lines->axis->count);
    lines->matrices = (lanes *)vector_new(LANES * entries * lines->blocks);
    lines->wall_columns = (lanes *)vector_new(2 * lines->wall_reach * lines->blocks * LANES);
    double *work = vector_new(2 * p * lines->blocks);
    lines->row_scales =
        c->drift ? NULL : (lanes *)vector_new(LANES * lines->axis->count * lines->blocks);
    const bool allocated =
        (c->drift || lines->row_scales) && lines->matrices && lines->wall_columns && work;
    const size_t blocks = allocated ? lines->blocks : 0;
#pragma omp parallel for num_threads(lines->threads)
    for (size_t block = 0; block < blocks; block++)
        for (size_t lane = 0; lane < LANES; lane++)
            assemble_line(
                &(line_builder){lines, c, smaller(block * LANES + lane, lines->line_count - 1),
                                lane, lines->matrices + block * entries,
                                lines->wall_columns + 2 * block * lines->wall_reach,
                                c->drift ? NULL : lines->row_scales + block * lines->axis->count},
                work + 2 * p * block);
    free(work);
    if (!allocated)
        return SOLVER_NO_MEMORY;
    bound_rates(lines, c);
    return SOLVER_OK;
}
