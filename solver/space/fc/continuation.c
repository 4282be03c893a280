#include "space/fc/continuation.h"

#include <math.h>

static const double blends[WINDOW][BLEND] = {
#include "space/fc/blends.inc"
};

/* The polynomials that are orthonormal on 0..9, by their three-term recurrence. */
static void gram_polynomials(size_t degree, double x, double values[WINDOW])
{
    double previous = 0, coupling = 0;
    values[0] = 1 / sqrt(WINDOW);
    for (size_t d = 1; d <= degree; d++) {
        const double square = (double)(d * d);
        const double next = sqrt(square * (WINDOW * WINDOW - square) / (16 * square - 4));
        values[d] = ((x - (WINDOW - 1) / 2.0) * values[d - 1] - coupling * previous) / next;
        previous = values[d - 1];
        coupling = next;
    }
}

void fc_extrapolation(const fc_gram *gram, double x, double weights[WINDOW])
{
    double at_x[WINDOW];
    gram_polynomials(gram->degree, x, at_x);
    for (size_t j = 0; j < WINDOW; j++) {
        weights[j] = 0;
        for (size_t d = 0; d <= gram->degree; d++)
            weights[j] += gram->basis[j][d] * at_x[d];
    }
}

void fc_gram_init(fc_gram *gram, size_t degree)
{
    *gram = (fc_gram){.degree = degree};
    for (size_t j = 0; j < WINDOW; j++)
        gram_polynomials(degree, (double)j, gram->basis[j]);
    for (size_t j = 0; j < WINDOW; j++) {
        fc_extrapolation(gram, (double)j, gram->projection[j]);
        for (size_t d = 0; d <= degree; d++)
            for (size_t k = 0; k < BLEND; k++)
                gram->blend[j][k] += gram->basis[j][d] * blends[d][k];
    }
}

VECTORISED static void fc_project_cloned(const fc_gram *gram, const double window[WINDOW],
                                         double projected[WIDE])
{
#pragma omp simd
    for (size_t k = 0; k < WIDE; k++) {
        double sum = 0;
#pragma GCC unroll 10
        for (size_t j = 0; j < WINDOW; j++)
            sum += window[j] * gram->projection[j][k];
        projected[k] = sum;
    }
}

void fc_project(const fc_gram *gram, const double window[WINDOW], double projected[WIDE])
{
    fc_project_cloned(gram, window, projected);
}

VECTORISED static void fc_continue_cloned(const fc_gram *gram, const double *f, size_t count,
                                          size_t period, double *out, size_t stride)
{
    for (size_t j = count; j < period; j++)
        out[stride * j] = 0;
    for (size_t side = 0; side < 2; side++) {
        double window[WINDOW], projected[WIDE], blend[2 * WIDE];
        for (size_t j = 0; j < WINDOW; j++)
            window[j] = f[window_index(count, side, j)];
        fc_project(gram, window, projected);
#pragma omp simd
        for (size_t k = 0; k < sizeof blend / sizeof *blend; k++) {
            double sum = 0;
#pragma GCC unroll 10
            for (size_t j = 0; j < WINDOW; j++)
                sum += window[j] * gram->blend[j][k];
            blend[k] = sum;
        }
        for (size_t j = 0; j < WINDOW; j++)
            out[stride * window_index(count, side, j)] = projected[j];
        for (size_t k = 0; k < BLEND; k++)
            out[stride * (side ? count + k : period - 1 - k)] += blend[k];
    }
}

void fc_continue(const fc_gram *gram, const double *f, size_t count, size_t period, double *out,
                 size_t stride)
{
    fc_continue_cloned(gram, f, count, period, out, stride);
}
