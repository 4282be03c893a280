/* Elementary functions on arrays, in the widest vectors that the processor has. */
#ifndef RUNTIME_SIMD_H
#define RUNTIME_SIMD_H

#include "formula/formula.h"

enum { SIMD_WIDTH = 8 };

/* `count` is a multiple of SIMD_WIDTH, and `out` is neither operand. False if there is no vector
 * form of the operation. */
typedef bool (*simd_function)(formula_op op, size_t count, const double *a, const double *b,
                              double *out);

bool simd_avx2(formula_op op, size_t count, const double *a, const double *b, double *out);
bool simd_avx512(formula_op op, size_t count, const double *a, const double *b, double *out);

#endif
