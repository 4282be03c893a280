#include "linalg/small_wide.h"

#if defined(__x86_64__) && !defined(NO_VECTOR_DISPATCH)

#include <immintrin.h>
#include <stdint.h>

#define WIDE __attribute__((target("avx512f")))

/* A tile's sums fill 24 of the 32 registers. */
enum { LANES = 8, TILE_ROWS = 6, TILE_VECTORS = 4, TILE_COLUMNS = TILE_VECTORS * LANES };

_Static_assert((int)OVERREAD >= (int)LANES - 1, "the last vector of a row is read whole");

/* `last` selects the columns that are stored from the last of the `vectors`. */
WIDE VECTOR_PART void multiply_tile(size_t rows, size_t vectors, __mmask8 last,
                                    const product_shape *shape, left_factor left,
                                    const double *right, double *result)
{
    __m512d sums[TILE_ROWS * TILE_VECTORS];
#pragma GCC unroll 24
    for (size_t i = 0; i < rows * vectors; i++)
        sums[i] = _mm512_setzero_pd();
    for (size_t k = 0; k < shape->inner; k++) {
#pragma GCC unroll 6
        for (size_t i = 0; i < rows; i++) {
            const __m512d factor = _mm512_set1_pd(left.values[i * left.down]);
#pragma GCC unroll 4
            for (size_t v = 0; v < vectors; v++) {
                __m512d *sum = &sums[i * vectors + v];
                *sum = _mm512_fmadd_pd(factor, _mm512_loadu_pd(right + v * LANES), *sum);
            }
        }
        left.values += left.across;
        right += shape->right_stride;
    }
#pragma GCC unroll 24
    for (size_t i = 0; i < rows * vectors; i++) {
        double *out = result + i / vectors * shape->result_stride + i % vectors * LANES;
        const __mmask8 stored = i % vectors + 1 == vectors ? last : UINT8_MAX;
        if (shape->adds)
            sums[i] = _mm512_add_pd(sums[i], _mm512_maskz_loadu_pd(stored, out));
        _mm512_mask_storeu_pd(out, stored, sums[i]);
    }
}

/* Each count of vectors is a constant in its call, so that the sums stay in registers. */
WIDE VECTOR_PART void multiply_rows(size_t rows, const product_shape *shape, left_factor left,
                                    const double *right, double *result)
{
    for (size_t j = 0; j < shape->columns; j += TILE_COLUMNS) {
        const size_t columns = smaller(shape->columns - j, TILE_COLUMNS);
        const size_t vectors = (columns + LANES - 1) / LANES;
        const __mmask8 last = (__mmask8)(UINT8_MAX >> (vectors * LANES - columns));
        if (vectors == 4)
            multiply_tile(rows, 4, last, shape, left, right + j, result + j);
        else if (vectors == 3)
            multiply_tile(rows, 3, last, shape, left, right + j, result + j);
        else if (vectors == 2)
            multiply_tile(rows, 2, last, shape, left, right + j, result + j);
        else
            multiply_tile(rows, 1, last, shape, left, right + j, result + j);
    }
}

WIDE static void multiply(const product_shape *given, left_factor left, const double *right,
                          double *result)
{
    const product_shape shape = *given;
    for (size_t rest = shape.rows, taken = 0; rest > 0; rest -= taken) {
        if (rest >= TILE_ROWS)
            multiply_rows(taken = TILE_ROWS, &shape, left, right, result);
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

bool small_multiply_wide(const product_shape *shape, left_factor left, const double *right,
                         double *result)
{
    if (!__builtin_cpu_supports("avx512f"))
        return false;
    multiply(shape, left, right, result);
    return true;
}

#else

bool small_multiply_wide(const product_shape *shape, left_factor left, const double *right,
                         double *result)
{
    (void)shape;
    (void)left;
    (void)right;
    (void)result;
    return false;
}

#endif
