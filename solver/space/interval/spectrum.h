/* The Fourier modes of a real function on a periodic interval or rectangle. Each row has the modes
 * along x from 0 up, as complex numbers, and the rows are in the FFT's order. The highest mode
 * along each axis is left out, so there are as many numbers as points. */
#ifndef SOLVER_INTERVAL_SPECTRUM_H
#define SOLVER_INTERVAL_SPECTRUM_H

#include "base/fft.h"

typedef struct {
    size_t along[2]; /* multiples of 8, but 1 along the y of an interval */
} point_counts;

static inline size_t point_total(point_counts counts)
{
    return counts.along[0] * counts.along[1];
}

/* The signed number of a row's modes along y. */
static inline long row_mode(point_counts counts, size_t row)
{
    return 2 * row <= counts.along[1] ? (long)row : (long)row - (long)counts.along[1];
}

typedef struct {
    point_counts counts;
    const fft_plan *plan;
    double *padded;
} transform;

/* Free it whatever the status. */
solver_status transform_init(transform *t, point_counts counts);
void transform_free(transform *t);

/* The values are aligned as by vector_new, and may be the modes' own array. Analysis destroys them.
 */
void transform_analyse(const transform *t, double *values, double *modes);
void transform_synthesise(const transform *t, const double *modes, double *values);

/* The modes that are constant along x come in conjugate pairs. No transform sees a difference
 * between the two, so one that rounding made would grow unchecked. This removes it. */
void spectrum_keep_real(point_counts counts, double *modes);

/* Pads with zeros, or truncates. */
void spectrum_resample(point_counts from, const double *modes, point_counts to, double *out);

/* For each mode number along an axis, up to half its count: the sum of the sizes of those modes. */
void spectrum_marginal(point_counts counts, const double *modes, size_t axis, double *sums);

#endif
