/* Operations on long vectors. Their results do not depend on the number of threads. */
#ifndef SOLVER_VECTOR_H
#define SOLVER_VECTOR_H

#include "base/base.h"

/* Zeroed and aligned for any vector unit; release with free. NULL when memory runs out. */
double *vector_new(size_t count);

/* The same, not zeroed, so that pages which are never used cost nothing. */
double *vector_reserve(size_t count);

void vector_clear(size_t count, double *x);

/* y = a x + b y. With b = 0, y is not read. */
void vector_combine(int threads, size_t count, double a, const double *x, double b, double *y);
double vector_dot(int threads, size_t count, const double *x, const double *y);

/* y *= x, element by element. */
void vector_multiply(size_t count, const double *x, double *y);

bool vector_is_uniform(size_t count, const double *x);

/* Noise in [-1, 1], the same at every call, after so many values. */
void vector_noise(size_t skipped, size_t count, double *x);

/* The largest magnitude, or infinity if any element is not finite. */
double vector_largest(size_t count, const double *x);

/* Into rising order. No element is NaN. */
void vector_sort(size_t count, double *x);

/* On one thread, and inline, for short vectors. */
static inline double weighted_sum(size_t count, const double *weights, const double *values)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = 0; j < count; j++)
        sum += weights[j] * values[j];
    return sum;
}

#endif
