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
} method;

extern const method chebyshev_method, fc_method;

/* Chooses a method and runs it. */
bool plan_solve(request *r, solution **out);

/* A numeric argument of a scheme, or NaN if it, or the scheme, was left out. */
double scheme_number(const scheme *s, size_t parameter);

/* Writes a line of the explanation, if one was asked for. */
void explain(const request *r, const char *format, ...) PRINTF_LIKE(2, 3);

#define WARN(r, span, ...) ((r)->trial ? (void)0 : report_warning((r)->state, span, __VA_ARGS__))

/* The bytes that this process could hope to allocate. */
double memory_available(void);

typedef struct {
    double relative;     /* to the largest value at the same time */
    message description; /* of its size and place, to end a sentence */
} largest_difference;

bool solutions_differ_by(const request *r, const solution *fine, const solution *coarse,
                         largest_difference *out);

#endif
