/* A formula on a fixed set of points, on all threads. If it depends on time, its costliest parts
 * that do not are computed once and stored. */
#ifndef RUNTIME_SAMPLER_H
#define RUNTIME_SAMPLER_H

#include "formula/kernel.h"

typedef struct {
    kernel kernel;
    point_set points;
    int threads;
    double *stored[MAX_INPUTS];
} sampler;

/* Free the sampler whatever the status. */
solver_status sampler_init(sampler *s, formula_pool *pool, const formula *f, point_set points,
                           int threads);
void sampler_free(sampler *s);

/* `first_bad` receives the first point whose value is not finite, or the count of points. */
solver_status sampler_run(const sampler *s, double time, double *values, size_t *first_bad);

#endif
