/* The frequencies of a system and of its data, from Lanczos's iteration on K. Its eigenvalues and
 * the first entries of its eigenvectors are a Gauss rule for the data's spectrum. */
#ifndef SOLVER_SPECTRUM_H
#define SOLVER_SPECTRUM_H

#include "time/rexi/run.h"

/* A bound on the system's frequencies, about 1% high. */
solver_status highest_frequency(const self_adjoint_operator *op, const solver_context *solver,
                                double *out);

enum { MAX_SPECTRA = 4, MAX_LANCZOS_STEPS = 1536 };

/* Amplitudes are root mean squares, relative to the size of the solution. */
typedef struct {
    size_t count;
    double frequencies[MAX_SPECTRA * MAX_LANCZOS_STEPS],
        amplitudes[MAX_SPECTRA * MAX_LANCZOS_STEPS];
} spectrum;

/* Of the oscillations that a run's state and forcing excite. The frequencies are told apart finely
 * enough to place the band for `tolerance`. */
solver_status spectrum_measure(const skew_run *run, double tolerance, spectrum *out);

/* The least frequency above which the amplitude is within a tolerance. */
double spectrum_band(const spectrum *s, double tolerance);

#endif
