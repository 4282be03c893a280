/* Periodic filters and cosine transforms through FFTW. Plans are made once per length and shared by
 * the process. */
#ifndef SOLVER_FFT_H
#define SOLVER_FFT_H

#include "base/base.h"

typedef struct fft_plan fft_plan;

/* The least length from `count` up that transforms quickly. */
size_t fft_fast_length(size_t count);

/* NULL when memory runs out. Safe from any thread; the plan is never freed. */
const fft_plan *fft_plan_for(size_t length);

/* The wavenumber of a mode, in radians per point, in (-pi, pi]. */
double fft_wavenumber(size_t length, size_t mode);

/* Multiplies each mode of the complex sequence `z` by a real `symbol`, and by the length.
 * `z` and `work` hold 2 * length doubles each, aligned as by vector_new. */
void fft_filter(const fft_plan *plan, const double *symbol, double *z, double *work);

/* As fft_plan_for, for the two transforms below. They work in place, at any alignment. */
const fft_plan *cosine_plan_for(size_t length);

/* From values at the angles (j + 1/2) pi / length to the coefficients of cos(n angle), and back. */
void cosine_analyse(const fft_plan *plan, double *values);
void cosine_synthesise(const fft_plan *plan, double *coefficients);

/* As fft_plan_for, for the two transforms below, whose arrays are aligned as by vector_new. A
 * spectrum has length / 2 + 1 complex numbers in each row. They transform across the rows too. */
const fft_plan *real_plan_for(size_t length, size_t rows);

/* The spectrum comes out multiplied by the count of values. Both destroy their input. */
void real_analyse(const fft_plan *plan, double *values, double *spectrum);
void real_synthesise(const fft_plan *plan, double *spectrum, double *values);

#endif
