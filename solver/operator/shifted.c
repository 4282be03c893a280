#include "operator/shifted.h"

#include <math.h>

#include "base/vector.h"

solver_status shifted_invert(size_t count, const double *values, double complex shift, double *out)
{
    for (size_t i = 0; i < count; i++) {
        const double complex inverse = 1 / (values[i] + shift);
        out[2 * i] = creal(inverse);
        out[2 * i + 1] = cimag(inverse);
    }
    return isfinite(vector_largest(2 * count, out)) ? SOLVER_OK : SOLVER_SINGULAR;
}

static inline void scale_pair(const double *restrict factor, double *restrict x)
{
    const double re = x[0], im = x[1];
    x[0] = factor[0] * re - factor[1] * im;
    x[1] = factor[0] * im + factor[1] * re;
}

VECTORISED static void shifted_scale_cloned(size_t count, size_t run, const double *factors,
                                            double *x)
{
    for (size_t i = 0; run == 1 && i < count; i++)
        scale_pair(factors + 2 * i, x + 2 * i);
    for (size_t i = 0; run > 1 && i < count; i++)
        for (size_t j = 0; j < run; j++)
            scale_pair(factors + 2 * i, x + 2 * (i * run + j));
}

void shifted_scale(size_t count, size_t run, const double *factors, double *x)
{
    shifted_scale_cloned(count, run, factors, x);
}
