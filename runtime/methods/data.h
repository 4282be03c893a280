/* A formula as data for a solver: sampled on fixed points, with a located error where it is not
 * finite. */
#ifndef RUNTIME_DATA_H
#define RUNTIME_DATA_H

#include "formula/sampler.h"
#include "methods/request.h"

typedef struct {
    const formula *formula;
    const char *what; /* "the source", for instance */
    source_span span;
    /* The unknown, its derivatives and the normal on the points, if the formula may mention them.
     */
    const kernel_inputs *state;
} named_formula;

typedef struct {
    const request *request;
    named_formula of;
    sampler sampler;
} formula_data;

/* Free the data whatever the result. */
bool data_init(formula_data *data, const request *r, named_formula of, point_set points);
void data_free(formula_data *data);

/* A data_source's `fill`, with a formula_data as its context. */
solver_status data_fill(void *context, double time, double *values);
data_source data_as_source(formula_data *data);

/* Lets through values that are not finite, as a trial state may cause. */
solver_status data_try(const formula_data *data, double time, double *values);

/* Samples a formula that does not depend on time. */
bool data_sample(const request *r, named_formula of, point_set points, double *values);

/* The same into a new array, which the caller frees whatever the result. */
bool data_array(const request *r, named_formula of, point_set points, double **values);

/* The same, letting through values that are not finite. */
bool data_sample_unchecked(const request *r, const formula *f, point_set points, double *values);

#endif
