/* Forcing that changes, for schemes that expand exp(t L) in fixed terms. Over a step it is replaced
 * by its interpolant at Gauss points, so its effect is a sum of phi functions:
 *
 *     the integral of exp((span - s) L) F(s) = the sum over points j of G_j(L) F_j,
 *
 * and each G_j is in the same terms as the exponential. */
#ifndef SOLVER_FORCING_H
#define SOLVER_FORCING_H

#include "time/rexi/run.h"

typedef struct {
    size_t terms;
    double frequency; /* the highest with which a coefficient changes in time */
    void (*expand)(const void *context, double time, double *coefficients);
    const void *context;
} expansion;

enum { MAX_FORCING_POINTS = 256 };

typedef struct {
    stepper *owner;
    expansion expansion;
    size_t points; /* 0 if the forcing is steady */
    double span, largest;
    double nodes[MAX_FORCING_POINTS], barycentric[MAX_FORCING_POINTS];
    double *samples; /* a state for each point: the change from the start of the run */
    double *weights; /* for each point, the coefficients of G_j */
} step_forcing;

/* Samples a step, on as many points as that takes. */
solver_status forcing_sample(step_forcing *f, double time, double span);
void forcing_free(step_forcing *f);

/* Into `out`, the coefficients of the integral of exp((span - s) L) shape(s / span), for each of
 * `count` polynomials whose degree is less than `count`. */
solver_status expansion_integrate(const expansion *e, double span, size_t count,
                                  void (*shapes)(const void *context, double x, double *values),
                                  const void *context, double *out);

#endif
