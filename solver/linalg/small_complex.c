/* Products and elimination on complex matrices. Each product is four real ones. */
#include <string.h>

#include "linalg/small.h"

typedef struct {
    double real[PANEL][PANEL], imaginary[PANEL][PANEL];
} panel;

VECTORISED static void invert_complex_panel(size_t count, panel *a)
{
    for (size_t k = 0; k < count; k++) {
        double real[PANEL], imaginary[PANEL];
        const double complex inverse =
            plain_reciprocal(__builtin_complex(a->real[k][k], a->imaginary[k][k]));
        a->real[k][k] = 1;
        a->imaginary[k][k] = 0;
        for (size_t j = 0; j < PANEL; j++) {
            real[j] = a->real[k][j] * creal(inverse) - a->imaginary[k][j] * cimag(inverse);
            imaginary[j] = a->real[k][j] * cimag(inverse) + a->imaginary[k][j] * creal(inverse);
        }
        for (size_t i = 0; i < count; i++) {
            const double p = a->real[i][k], q = a->imaginary[i][k];
            a->real[i][k] = a->imaginary[i][k] = 0;
            for (size_t j = 0; j < PANEL; j++) {
                a->real[i][j] -= p * real[j] - q * imaginary[j];
                a->imaginary[i][j] -= p * imaginary[j] + q * real[j];
            }
        }
        memcpy(a->real[k], real, sizeof real);
        memcpy(a->imaginary[k], imaginary, sizeof imaginary);
    }
}

/* Moves a panel's columns, negated, to rows of PANEL, and leaves zeros. */
static void take_columns(size_t size, size_t first, size_t width, double *matrix, double *columns)
{
    for (size_t i = 0; i < size; i++) {
        for (size_t j = 0; j < width; j++) {
            columns[i * PANEL + j] = -matrix[i * size + first + j];
            matrix[i * size + first + j] = 0;
        }
    }
}

static void negate(const product_shape *shape, size_t stride, double *left)
{
    for (size_t i = 0; i < shape->rows; i++)
        for (size_t j = 0; j < shape->inner; j++)
            left[i * stride + j] = -left[i * stride + j];
}

void small_multiply_split(const product_shape *shape, split_array left, size_t left_stride,
                          split_array right, split_array result)
{
    const left_factor real = {left.real, left_stride, 1},
                      imaginary = {left.imaginary, left_stride, 1};
    small_multiply(shape, real, right.real, result.real);
    if (!left.imaginary)
        return;
    small_multiply(shape, real, right.imaginary, result.imaginary);
    product_shape adding = *shape;
    adding.adds = true;
    small_multiply(&adding, imaginary, right.real, result.imaginary);
    negate(shape, left_stride, left.imaginary);
    small_multiply(&adding, imaginary, right.imaginary, result.real);
    negate(shape, left_stride, left.imaginary);
}

void small_multiply_vectors(product_shape shape, double *vectors, size_t stride, split_array right,
                            double *result)
{
    small_multiply(&shape, (left_factor){vectors, stride, 1}, right.real, result);
    if (!right.imaginary)
        return;
    for (size_t i = 0; i < shape.inner; i++) {
        const double real = vectors[i];
        vectors[i] = -vectors[stride + i];
        vectors[stride + i] = real;
    }
    shape.adds = true;
    small_multiply(&shape, (left_factor){vectors, stride, 1}, right.imaginary, result);
}

void small_eliminate_complex(size_t size, size_t count, split_array matrix, double *work)
{
    INVARIANT(matrix.imaginary);
    const size_t part = PANEL * (size + 1);
    const split_array pivot_rows = {work, work + part},
                      columns = {work + 2 * part, work + 3 * part};
    for (size_t first = 0; first < count; first += PANEL) {
        const size_t width = smaller(PANEL, count - first);
        const split_array own = split_from(matrix, first * size);
        panel block = {.real = {{0}}};
        take_columns(size, first, width, matrix.real, columns.real);
        take_columns(size, first, width, matrix.imaginary, columns.imaginary);
        for (size_t i = 0; i < width; i++) {
            for (size_t j = 0; j < width; j++) {
                block.real[i][j] = -columns.real[(first + i) * PANEL + j];
                block.imaginary[i][j] = -columns.imaginary[(first + i) * PANEL + j];
            }
            own.real[i * size + first + i] = 1;
        }
        invert_complex_panel(width, &block);
        product_shape shape = {.rows = width,
                               .inner = width,
                               .columns = size,
                               .right_stride = size,
                               .result_stride = size};
        small_multiply_split(&shape, (split_array){block.real[0], block.imaginary[0]}, PANEL, own,
                             pivot_rows);
        shape.rows = size;
        shape.adds = true;
        small_multiply_split(&shape, columns, PANEL, pivot_rows, matrix);
        memcpy(own.real, pivot_rows.real, width * size * sizeof *own.real);
        memcpy(own.imaginary, pivot_rows.imaginary, width * size * sizeof *own.real);
    }
}
