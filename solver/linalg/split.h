/* Small matrices, real or complex, with the two parts in separate arrays. They are stored by
 * columns, and the count of rows is a multiple of QUAD. */
#ifndef SOLVER_SPLIT_H
#define SOLVER_SPLIT_H

#include <complex.h>
#include <math.h>

#include "base/base.h"

enum { QUAD = 4 };

typedef double quad __attribute__((vector_size(QUAD * sizeof(double)), aligned(8), may_alias));

/* The imaginary part is NULL in a real array. */
typedef struct {
    double *real, *imaginary;
} split_array;

static inline split_array split_from(split_array a, size_t offset)
{
    return (split_array){a.real + offset, a.imaginary ? a.imaginary + offset : NULL};
}

static inline double complex split_get(split_array a, size_t i)
{
    return __builtin_complex(a.real[i], a.imaginary ? a.imaginary[i] : 0);
}

static inline void split_set(split_array a, size_t i, double complex z)
{
    a.real[i] = creal(z);
    if (a.imaginary)
        a.imaginary[i] = cimag(z);
}

/* Within a factor of the root of 2 of the modulus, and much cheaper. */
static inline double rough_modulus(double complex z)
{
    return fabs(creal(z)) + fabs(cimag(z));
}

/* These two leave out C's care for infinities, which is slow. */
static inline double complex plain_product(double complex a, double complex b)
{
    return __builtin_complex(creal(a) * creal(b) - cimag(a) * cimag(b),
                             creal(a) * cimag(b) + cimag(a) * creal(b));
}

static inline double complex plain_reciprocal(double complex z)
{
    const double scale = 1 / rough_modulus(z), a = scale * creal(z), b = scale * cimag(z);
    const double factor = scale / (a * a + b * b);
    return __builtin_complex(factor * a, -factor * b);
}

VECTOR_PART void add_tile(size_t quads, size_t rows, size_t columns, const double *matrix,
                          double scale, const double *x, double *y)
{
    quad sums[3] = {{0}};
    for (size_t j = 0; j < columns; j++)
        for (size_t q = 0; q < quads; q++)
            sums[q] += x[j] * ((const quad *)(matrix + j * rows))[q];
    for (size_t q = 0; q < quads; q++)
        ((quad *)y)[q] += scale * sums[q];
}

/* y += scale * matrix * x, all real. */
VECTOR_PART void add_product(size_t rows, size_t columns, const double *matrix, double scale,
                             const double *x, double *y)
{
    size_t i = 0;
    for (; i + 3 * (size_t)QUAD <= rows; i += 3 * (size_t)QUAD)
        add_tile(3, rows, columns, matrix + i, scale, x, y + i);
    if (rows - i == 2 * (size_t)QUAD)
        add_tile(2, rows, columns, matrix + i, scale, x, y + i);
    else if (rows - i == QUAD)
        add_tile(1, rows, columns, matrix + i, scale, x, y + i);
}

/* The same where all three are real, or all complex. */
VECTOR_PART void split_add_product(size_t rows, size_t columns, split_array matrix, double scale,
                                   split_array x, split_array y)
{
    add_product(rows, columns, matrix.real, scale, x.real, y.real);
    if (!matrix.imaginary || !x.imaginary || !y.imaginary)
        return;
    add_product(rows, columns, matrix.imaginary, -scale, x.imaginary, y.real);
    add_product(rows, columns, matrix.imaginary, scale, x.real, y.imaginary);
    add_product(rows, columns, matrix.real, scale, x.imaginary, y.imaginary);
}

/* In place, by Gauss-Jordan elimination. The pivot in a row is the entry that is largest once
 * multiplied by its column's weight. It reorders the weights, and `swaps` is work space. */
solver_status split_invert(size_t size, split_array matrix, double *weights, size_t *swaps);

#endif
