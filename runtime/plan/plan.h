/* From a request to a solution, through the table of methods. */
#ifndef RUNTIME_PLAN_H
#define RUNTIME_PLAN_H

#include "core/resources.h"
#include "model/model.h"

typedef struct wall_check wall_check;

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
    double started;       /* by the wall clock */
    bool trial;           /* a run that only serves an error estimate, and so says nothing */
    message *warnings;    /* if not NULL, they wait here */
    const formula *guess; /* for a nonlinear steady problem; may be NULL */
    bool rough;           /* its grid is an early one, too coarse for one step to span the run */
    bool *coarse;         /* if not NULL, a failure sets it when a finer grid might succeed */
    wall_check *walls;    /* NULL unless the method cuts a grid */
} request;

/* From the start to the final time, or 0 for a steady problem. */
static inline double request_span(const request *r)
{
    return r->time_count ? r->times[r->time_count - 1] - r->model->start : 0;
}

/* A wave keeps its velocity too, in as many snapshots again. */
static inline size_t request_snapshots(const request *r)
{
    return at_least_one(r->time_count) * (r->model->time_order[0] == 2 ? 2 : 1);
}

typedef struct {
    const char *space;
    const char *times[4]; /* the time schemes that pair with it */
    bool (*accepts)(const request *r, refusal *why);
    /* Sets the solution's field, method and counts. When the state is only checking, it stops
     * before the long work. */
    bool (*run)(const request *r, solution *out);
    /* Whether to try the other methods first, when none is named. May be NULL. */
    bool (*is_last_resort)(const model *m);
    bool cuts_grid; /* and so has no points at corners */
} method;

extern const method chebyshev_method, fc_method, gram_method, legendre_method, fourier_method,
    patches_method, fourier_wave_method, legendre_wave_method;

/* Chooses a method and runs it. There is a solution for each unknown. */
bool plan_solve(request *r, solution **out);

/* A numeric argument of a scheme, or NaN if it, or the scheme, was left out. */
double scheme_number(const scheme *s, size_t parameter);

/* Writes a line of the explanation, if one was asked for. */
void explain(const request *r, const char *format, ...) PRINTF_LIKE(2, 3);

void plan_warn(const request *r, source_span span, const char *format, ...) PRINTF_LIKE(3, 4);

static inline void blame_grid(const request *r)
{
    if (r->coarse)
        *r->coarse = true;
}

/* One run that the ranks share, so that if it fails on any it fails alike on all. */
bool run_together(const request *r, bool (*run)(const request *r, void *context, solution *out),
                  void *context, solution *out);

/* Warns if the answer has left the data of an interpolant that depends on it. */
bool check_coverage(const request *r, const solution *s);

/* A solution for each unknown, with no fields yet. */
bool solutions_new(const request *r, solution **out);
void solutions_swap(solution *a, solution *b);
void solutions_empty(solution *s); /* frees their fields */

typedef struct {
    double relative;     /* to the largest value at the same time */
    double defect;       /* the same, of what the finer one misses its conditions by */
    message description; /* of the size and place of the larger, to end a sentence */
} difference;

bool solutions_differ_by(const request *r, const solution *fine, const solution *coarse,
                         difference *out);

/* Sets out->error to the change from a coarser run, which overstates the error of one that
 * converges at first order or better, and warns if it is too large. */
bool estimate_by_trial(const request *r,
                       bool (*run)(const request *trial, void *context, solution *coarse),
                       void *context, solution *out);

/* The same, where out->error may already hold another part of the error. */
bool add_error_of_trial(const request *r,
                        bool (*run)(const request *trial, void *context, solution *coarse),
                        void *context, solution *out);

#endif
