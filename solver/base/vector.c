#include "base/vector.h"

#include <math.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

enum {
    ALIGNMENT = 64,
    HUGE_PAGE = 2 << 20,
    SHORT_VECTOR = 1 << 15, /* not worth waking threads for */
    PARTS = 64              /* a long vector is always cut the same way, so sums round the same */
};

double *vector_reserve(size_t count)
{
    if (count > SIZE_MAX / 2 / sizeof(double))
        return NULL;
    const size_t wanted = at_least_one(count) * sizeof(double);
    const size_t alignment = wanted >= HUGE_PAGE ? HUGE_PAGE : ALIGNMENT;
    const size_t bytes = (wanted + alignment - 1) / alignment * alignment;
    double *vector = aligned_alloc(alignment, bytes);
    if (!vector)
        return NULL;
#ifdef MADV_HUGEPAGE
    /* A sweep across the rows touches a new small page at every point. This is only a hint. */
    if (alignment == HUGE_PAGE)
        (void)madvise(vector, bytes, MADV_HUGEPAGE);
#endif
    return vector;
}

double *vector_new(size_t count)
{
    double *vector = vector_reserve(count);
    return vector ? memset(vector, 0, at_least_one(count) * sizeof *vector) : NULL;
}

VECTORISED static void combine(size_t count, double a, const double *x, double b, double *y)
{
    if (b == 0)
        for (size_t i = 0; i < count; i++)
            y[i] = a * x[i];
    else
        for (size_t i = 0; i < count; i++)
            y[i] = a * x[i] + b * y[i];
}

VECTORISED static double dot(size_t count, const double *x, const double *y)
{
    return weighted_sum(count, x, y);
}

static size_t part_start(size_t count, size_t part)
{
    return part == PARTS ? count : count / PARTS / 8 * 8 * part;
}

void vector_combine(int threads, size_t count, double a, const double *x, double b, double *y)
{
    if (count < SHORT_VECTOR || threads == 1) {
        combine(count, a, x, b, y);
        return;
    }
#pragma omp parallel for num_threads(threads)
    for (size_t part = 0; part < PARTS; part++) {
        const size_t first = part_start(count, part);
        combine(part_start(count, part + 1) - first, a, x + first, b, y + first);
    }
}

double vector_dot(int threads, size_t count, const double *x, const double *y)
{
    if (count < SHORT_VECTOR)
        return dot(count, x, y);
    double sums[PARTS], total = 0;
#pragma omp parallel for num_threads(threads)
    for (size_t part = 0; part < PARTS; part++) {
        const size_t first = part_start(count, part);
        sums[part] = dot(part_start(count, part + 1) - first, x + first, y + first);
    }
    for (size_t part = 0; part < PARTS; part++)
        total += sums[part];
    return total;
}

VECTORISED static void vector_multiply_cloned(size_t count, const double *x, double *y)
{
    for (size_t i = 0; i < count; i++)
        y[i] *= x[i];
}

void vector_multiply(size_t count, const double *x, double *y)
{
    vector_multiply_cloned(count, x, y);
}

bool vector_is_uniform(size_t count, const double *x)
{
    for (size_t i = 1; i < count; i++)
        if (x[i] != x[0])
            return false;
    return true;
}

void vector_noise(size_t skipped, size_t count, double *x)
{
    uint64_t state = 1;
    for (size_t i = 0; i < skipped + count; i++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        if (i >= skipped)
            x[i - skipped] = (double)(state >> 11) / 0x1p52 - 1;
    }
}

VECTORISED static double vector_largest_cloned(size_t count, const double *x)
{
    /* Without their signs, doubles order as their bits do, with NaN above infinity. */
    int64_t largest = 0;
    for (size_t i = 0; i < count; i++) {
        int64_t bits = 0;
        memcpy(&bits, &x[i], sizeof bits);
        bits &= INT64_MAX;
        largest = bits > largest ? bits : largest;
    }
    double size = 0;
    memcpy(&size, &largest, sizeof size);
    return isnan(size) ? INFINITY : size;
}

double vector_largest(size_t count, const double *x)
{
    return vector_largest_cloned(count, x);
}

static int by_value(const void *a, const void *b)
{
    const double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

void vector_sort(size_t count, double *x)
{
    qsort(x, count, sizeof *x, by_value);
}

void vector_clear(size_t count, double *x)
{
    memset(x, 0, count * sizeof *x);
}
