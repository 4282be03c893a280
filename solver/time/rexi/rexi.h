/* Steps by a rational approximation of exp(step L), with a direct solve for each pole. */
#ifndef SOLVER_REXI_H
#define SOLVER_REXI_H

#include "time/rexi/spectrum.h"

typedef enum { POLES_GAUSSIAN, POLES_UNITARY } pole_kind;

typedef struct {
    pole_kind kind;
    double step, band, error; /* the error is that of one step */
} rexi_settings;

/* SIZE_MAX if a step is too long for one unitary product. */
size_t rexi_factorisations(const rexi_settings *settings);

/* The size of the growth factor over a step, where step * rate is z. */
solver_status rexi_amplification(const rexi_settings *settings, double complex z, double *out);

/* All that a run would allocate. */
double rexi_bytes(const skew_run *run, const shifted_solver *solver, const rexi_settings *settings);

/* Prepares the solver and factors every pole. The settings receive the band and the error that were
 * reached. Only Gaussian poles take forcing that changes. Free *out whatever the status. */
solver_status rexi_new(const skew_run *run, shifted_solver *solver, rexi_settings *settings,
                       stepper **out);

/* The error of so many steps of a stepper from rexi_new, on data with this spectrum. */
double rexi_error(stepper *base, const spectrum *data, double steps);

#endif
