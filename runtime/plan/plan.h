/* From a request to a solution, through the table of methods. */
#ifndef RUNTIME_PLAN_H
#define RUNTIME_PLAN_H

#include "model/model.h"

typedef struct {
    fcs_state *state;
    const model *model;
    source_span span;           /* of the call */
    const scheme *space, *time; /* NULL where the user named none */
    double tolerance;
    bool tolerance_given;
    size_t time_count;   /* 0 for a steady problem */
    const double *times; /* rising, and ending with the final time */
    solver_context solver;
    double started; /* by the wall clock */
    bool trial;     /* a run that only serves an error estimate, and so says nothing */
} request;

typedef struct {
    const char *space;
    const char *times[4]; /* the time schemes that pair with it */
    bool (*accepts)(const model *m, refusal *why);
    /* Sets the solution's field, method and counts. When the state is only checking, it stops
     * before the long work. */
    bool (*run)(const request *r, solution *out);
    /* Whether to try the other methods first, when none is named. May be NULL. */
    bool (*is_last_resort)(const model *m);
} method;

extern const method chebyshev_method, fc_method, legendre_method, fourier_method;

/* Chooses a method and runs it. */
bool plan_solve(request *r, solution **out);

/* A numeric argument of a scheme, or NaN if it, or the scheme, was left out. */
double scheme_number(const scheme *s, size_t parameter);

/* Writes a line of the explanation, if one was asked for. */
void explain(const request *r, const char *format, ...) PRINTF_LIKE(2, 3);

#define WARN(r, span, ...) ((r)->trial ? (void)0 : report_warning((r)->state, span, __VA_ARGS__))

/* The bytes that this process could hope to allocate. */
double memory_available(void);

/* Sets out->error to the change from a coarser run, which overstates the error of one that
 * converges at first order or better, and warns if it is too large. */
bool estimate_by_trial(const request *r,
                       bool (*run)(const request *trial, void *context, solution *coarse),
                       void *context, solution *out);

#endif
