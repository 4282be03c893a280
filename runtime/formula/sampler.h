/* A formula on a fixed set of points, on all threads. If it depends on time, its costliest parts
 * that do not are computed once and stored. */
#ifndef RUNTIME_SAMPLER_H
#define RUNTIME_SAMPLER_H

#include "formula/kernel.h"

enum { MAX_INPUTS = 20 }; /* given and stored together */

/* Arrays on the points, one for each F_INPUT leaf of a formula. They are read at each run. */
typedef struct {
    size_t count;
    double *arrays[MAX_INPUTS];
} kernel_inputs;

typedef struct {
    kernel kernel;
    point_set points;
    int threads;
    kernel_inputs given;
    double *stored[MAX_INPUTS]; /* the inputs that follow those */
} sampler;

/* Free the sampler whatever the status. */
solver_status sampler_init(sampler *s, formula_pool *pool, const formula *f, point_set points,
                           int threads);
solver_status sampler_init_with(sampler *s, formula_pool *pool, const formula *f, point_set points,
                                int threads, const kernel_inputs *given);
void sampler_free(sampler *s);

/* `first_bad` receives the first point whose value is not finite, or the count of points. */
solver_status sampler_run(const sampler *s, double time, double *values, size_t *first_bad);

#endif
