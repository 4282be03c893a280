/* Compiled once for AVX2 and once for AVX-512. SLEEF's u10 functions are within one ulp. */
#include "formula/simd.h"

#include <immintrin.h>
#include <math.h>
#include <sleef.h>

#ifdef __AVX512F__
#define FUNCTION simd_avx512
#define SLEEF(name, accuracy) Sleef_##name##d8_##accuracy##avx512f
#define LOAD _mm512_loadu_pd
#define STORE _mm512_storeu_pd
#define ANY_INFINITE(v) _mm512_cmp_pd_mask(_mm512_abs_pd(v), _mm512_set1_pd(INFINITY), _CMP_EQ_OQ)
enum { LANES = 8 };
#else
#define FUNCTION simd_avx2
#define SLEEF(name, accuracy) Sleef_##name##d4_##accuracy##avx2
#define LOAD _mm256_loadu_pd
#define STORE _mm256_storeu_pd
#define ABS(v) _mm256_andnot_pd(_mm256_set1_pd(-0.0), v)
#define ANY_INFINITE(v)                                                                            \
    _mm256_movemask_pd(_mm256_cmp_pd(ABS(v), _mm256_set1_pd(INFINITY), _CMP_EQ_OQ))
enum { LANES = 4 };
#endif

#define CASE(op, call)                                                                             \
    case op:                                                                                       \
        for (size_t i = 0; i < count; i += LANES)                                                  \
            STORE(out + i, call);                                                                  \
        return true
#define UNARY(op, name) CASE(op, SLEEF(name, u10)(LOAD(a + i)))

/* SLEEF overflows too soon: sinh and cosh from 709.78 though they are finite up to 710.47, and exp
 * and pow within two parts in a million of the largest double. So the C library has the last word
 * on every infinity. */
#define GROWING(op, call, scalar_call)                                                             \
    case op:                                                                                       \
        for (size_t i = 0; i < count; i += LANES) {                                                \
            STORE(out + i, call);                                                                  \
            if (ANY_INFINITE(LOAD(out + i)))                                                       \
                for (size_t j = i; j < i + LANES; j++)                                             \
                    out[j] = isinf(out[j]) ? (scalar_call) : out[j];                               \
        }                                                                                          \
        return true
#define GROWING_UNARY(op, name) GROWING(op, SLEEF(name, u10)(LOAD(a + i)), name(a[j]))

bool FUNCTION(formula_op op, size_t count, const double *a, const double *b, double *out)
{
    switch (op) {
        UNARY(F_SIN, sin);
        UNARY(F_COS, cos);
        UNARY(F_TAN, tan);
        UNARY(F_ASIN, asin);
        UNARY(F_ACOS, acos);
        UNARY(F_ATAN, atan);
        UNARY(F_TANH, tanh);
        GROWING_UNARY(F_EXP, exp);
        UNARY(F_LOG, log);
        UNARY(F_LOG10, log10);
        UNARY(F_ERF, erf);
        GROWING_UNARY(F_SINH, sinh);
        GROWING_UNARY(F_COSH, cosh);
        CASE(F_ERFC, SLEEF(erfc, u15)(LOAD(a + i)));
        GROWING(F_POWER, SLEEF(pow, u10)(LOAD(a + i), LOAD(b + i)), pow(a[j], b[j]));
        CASE(F_ATAN2, SLEEF(atan2, u10)(LOAD(a + i), LOAD(b + i)));
        CASE(F_HYPOT, SLEEF(hypot, u05)(LOAD(a + i), LOAD(b + i)));
    default:
        return false;
    }
}
