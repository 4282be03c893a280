#include "linalg/split.h"

VECTOR_PART void swap_numbers(double *a, double *b)
{
    const double first = *a;
    *a = *b;
    *b = first;
}

VECTOR_PART void swap_lines(size_t size, size_t stride, split_array matrix, size_t a, size_t b)
{
    for (size_t i = 0; i < size * stride; i += stride) {
        swap_numbers(&matrix.real[a + i], &matrix.real[b + i]);
        if (matrix.imaginary)
            swap_numbers(&matrix.imaginary[a + i], &matrix.imaginary[b + i]);
    }
}

/* own = keep * own + factor * other. */
VECTOR_PART void combine_columns(size_t size, double keep, split_array own, double complex factor,
                                 split_array other)
{
    const double a = creal(factor), b = cimag(factor);
    quad *real = (quad *)own.real, *imaginary = (quad *)own.imaginary;
    for (size_t q = 0; q < size / QUAD; q++) {
        const quad x = ((const quad *)other.real)[q];
        if (!imaginary || !other.imaginary) {
            real[q] = keep * real[q] + a * x;
            continue;
        }
        const quad y = ((const quad *)other.imaginary)[q];
        real[q] = keep * real[q] + a * x - b * y;
        imaginary[q] = keep * imaginary[q] + a * y + b * x;
    }
}

VECTOR_PART size_t pivot_column(size_t size, split_array matrix, const double *weights, size_t row)
{
    size_t best = row;
    double largest = 0;
    for (size_t j = row; j < size; j++) {
        const double own = weights[j] * rough_modulus(split_get(matrix, j * size + row));
        best = own > largest ? j : best;
        largest = own > largest ? own : largest;
    }
    return best;
}

/* Single entries are stored last, as a vector load just after such a store would stall. */
VECTOR_PART bool eliminate_row(size_t size, split_array matrix, size_t row)
{
    const split_array pivot = split_from(matrix, row * size);
    const double complex reciprocal = plain_reciprocal(split_get(pivot, row));
    if (!isfinite(rough_modulus(reciprocal)))
        return false;
    split_set(pivot, row, 0);
    combine_columns(size, 0, pivot, reciprocal, pivot);
    for (size_t j = 0; j < size; j++) {
        if (j == row)
            continue;
        const split_array own = split_from(matrix, j * size);
        const double complex factor = -split_get(own, row);
        combine_columns(size, 1, own, factor, pivot);
        split_set(own, row, plain_product(factor, reciprocal));
    }
    split_set(pivot, row, reciprocal);
    return true;
}

VECTOR_PART bool invert(size_t size, split_array matrix, double *weights, size_t *swaps)
{
    for (size_t row = 0; row < size; row++) {
        swaps[row] = pivot_column(size, matrix, weights, row);
        if (swaps[row] != row) {
            swap_lines(size, 1, matrix, row * size, swaps[row] * size);
            swap_numbers(&weights[row], &weights[swaps[row]]);
        }
        if (!eliminate_row(size, matrix, row))
            return false;
    }
    for (size_t row = size; row-- > 0;)
        if (swaps[row] != row)
            swap_lines(size, size, matrix, row, swaps[row]);
    return true;
}

/* The usual sizes get code of their own, with the loops unrolled. */
VECTOR_PART bool invert_by_size(size_t size, split_array matrix, double *weights, size_t *swaps)
{
    switch (size) {
    case 2 * QUAD:
        return invert(2 * (size_t)QUAD, matrix, weights, swaps);
    case 3 * QUAD:
        return invert(3 * (size_t)QUAD, matrix, weights, swaps);
    case 4 * QUAD:
        return invert(4 * (size_t)QUAD, matrix, weights, swaps);
    case 6 * QUAD:
        return invert(6 * (size_t)QUAD, matrix, weights, swaps);
    default:
        return invert(size, matrix, weights, swaps);
    }
}

VECTORISED static bool split_invert_cloned(size_t size, split_array matrix, double *weights,
                                           size_t *swaps)
{
    if (matrix.imaginary)
        return invert_by_size(size, matrix, weights, swaps);
    return invert_by_size(size, (split_array){matrix.real, NULL}, weights, swaps);
}

solver_status split_invert(size_t size, split_array matrix, double *weights, size_t *swaps)
{
    return split_invert_cloned(size, matrix, weights, swaps) ? SOLVER_OK : SOLVER_SINGULAR;
}
