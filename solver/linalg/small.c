#include "linalg/small.h"

#include <string.h>

#include "linalg/small_wide.h"

enum { LANES = 4, MOST_SUMS = 12 }; /* as many vectors as stay in registers, with the factors' */

typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

/* A tile of `rows` by `vectors`, of which only the first `columns` are stored. */
VECTOR_PART void multiply_tile(size_t rows, size_t vectors, const product_shape *shape,
                               left_factor left, const double *right, size_t columns,
                               double *result)
{
    lanes sums[MOST_SUMS];
    for (size_t i = 0; i < rows * vectors; i++)
        sums[i] = (lanes){0};
    for (size_t k = 0; k < shape->inner;
         k++, right += shape->right_stride, left.values += left.across)
        for (size_t i = 0; i < rows; i++)
            for (size_t v = 0; v < vectors; v++)
                sums[i * vectors + v] += left.values[i * left.down] * ((const lanes *)right)[v];
    const bool adds = shape->adds;
    const size_t stride = shape->result_stride;
#pragma GCC unroll 12
    for (size_t i = 0; i < rows * vectors; i++) {
        double *out = result + i / vectors * stride + i % vectors * LANES;
        const size_t first = i % vectors * LANES;
        if (first + LANES <= columns) {
            if (adds)
                sums[i] += *(const lanes *)out;
            *(lanes *)out = sums[i];
            continue;
        }
        for (size_t j = 0; j + 1 < LANES; j++)
            if (first + j < columns)
                out[j] = adds ? out[j] + sums[i][j] : sums[i][j];
    }
}

/* Fewer rows take wider tiles, so that enough sums are under way at once. */
VECTOR_PART void multiply_rows(size_t rows, const product_shape *shape, left_factor left,
                               const double *right, double *result)
{
    size_t j = 0;
    for (; rows <= 2 && j + 4 * (size_t)LANES <= shape->columns; j += 4 * (size_t)LANES)
        multiply_tile(rows, 4, shape, left, right + j, 4 * (size_t)LANES, result + j);
    for (; j + LANES < shape->columns; j += 2 * (size_t)LANES)
        multiply_tile(rows, 2, shape, left, right + j, shape->columns - j, result + j);
    if (j < shape->columns)
        multiply_tile(rows, 1, shape, left, right + j, shape->columns - j, result + j);
}

VECTORISED static void small_multiply_cloned(const product_shape *given, left_factor left,
                                             const double *right, double *result)
{
    const product_shape shape = *given;
    for (size_t rest = shape.rows, taken = 0; rest > 0; rest -= taken) {
        if (rest >= 6)
            multiply_rows(taken = 6, &shape, left, right, result);
        else if (rest >= 4)
            multiply_rows(taken = 4, &shape, left, right, result);
        else if (rest >= 2)
            multiply_rows(taken = 2, &shape, left, right, result);
        else
            multiply_rows(taken = 1, &shape, left, right, result);
        left.values += taken * left.down;
        result += taken * shape.result_stride;
    }
}

void small_multiply(const product_shape *shape, left_factor left, const double *right,
                    double *result)
{
    if (shape->columns <= LANES || !small_multiply_wide(shape, left, right, result))
        small_multiply_cloned(shape, left, right, result);
}

/* In place. Returns whether every pivot was positive. */
VECTORISED static bool invert_panel(size_t count, double block[PANEL][PANEL])
{
    bool positive = true;
    for (size_t k = 0; k < count; k++) {
        double row[PANEL];
        const double inverse = 1 / block[k][k];
        positive &= inverse > 0;
        for (size_t j = 0; j < PANEL; j++)
            row[j] = (j == k ? 1 : block[k][j]) * inverse;
        for (size_t i = 0; i < count; i++) {
            const double factor = block[i][k];
            for (size_t j = 0; j < PANEL; j++)
                block[i][j] = (j == k ? 0 : block[i][j]) - factor * row[j];
        }
        memcpy(block[k], row, sizeof row);
    }
    return positive;
}

bool small_eliminate(size_t size, size_t count, double *matrix, double *work)
{
    double *pivot_rows = work, *columns = work + PANEL * (size + 1);
    bool positive = true;
    for (size_t first = 0; first < count; first += PANEL) {
        const size_t width = smaller(PANEL, count - first);
        double block[PANEL][PANEL] = {{0}}, *own = matrix + first * size;
        for (size_t i = 0; i < size; i++) {
            for (size_t j = 0; j < width; j++) {
                columns[i * PANEL + j] = -matrix[i * size + first + j];
                matrix[i * size + first + j] = 0;
            }
        }
        for (size_t i = 0; i < width; i++) {
            for (size_t j = 0; j < width; j++)
                block[i][j] = -columns[(first + i) * PANEL + j];
            own[i * size + first + i] = 1;
        }
        positive &= invert_panel(width, block);
        product_shape shape = {.rows = width,
                               .inner = width,
                               .columns = size,
                               .right_stride = size,
                               .result_stride = size};
        small_multiply(&shape, (left_factor){&block[0][0], PANEL, 1}, own, pivot_rows);
        shape.rows = size;
        shape.adds = true;
        small_multiply(&shape, (left_factor){columns, PANEL, 1}, pivot_rows, matrix);
        memcpy(own, pivot_rows, width * size * sizeof *own);
    }
    return positive;
}
