/* What a call of solve asks for, and how the methods answer back. */
#ifndef RUNTIME_REQUEST_H
#define RUNTIME_REQUEST_H

#include "model/model.h"
#include "operator/levels.h"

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
    double started;    /* by the wall clock */
    bool trial;        /* a run that only serves an error estimate, and so says nothing */
    message *warnings; /* if not NULL, they wait here */
    const formula *guesses[MAX_UNKNOWNS]; /* for a nonlinear steady problem; NULL for none */
    bool rough;   /* its grid is an early one, too coarse for one step to span the run */
    bool *coarse; /* if not NULL, a failure sets it when a finer grid might succeed */
} request;

/* From the start to the final time, or 0 for a steady problem. */
static inline double request_span(const request *r)
{
    return r->time_count ? r->times[r->time_count - 1] - r->model->start : 0;
}

/* A wave keeps its velocity too, in as many snapshots again. */
static inline size_t request_snapshots(const request *r)
{
    return at_least_one(r->time_count) * (model_time_order(r->model) == 2 ? 2 : 1);
}

/* The fewest equal steps that span the run and are no longer than this, to rounding. NaN for NaN.
 */
double request_steps(const request *r, double step);

/* The work of a method whose error falls at this order, with so much for each point. */
double predicted_work(const request *r, double order, double point_work);

/* Writes a line of the explanation, if one was asked for. */
void explain(const request *r, const char *format, ...) PRINTF_LIKE(2, 3);

void plan_warn(const request *r, source_span span, const char *format, ...) PRINTF_LIKE(3, 4);

/* Gives out warnings that have waited, or lets them wait on with the request's. */
void pass_on_warnings(const request *r, const message *warnings);

static inline void blame_grid(const request *r)
{
    if (r->coarse)
        *r->coarse = true;
}

/* It is an error if the bytes are not to be had. The format names what needs them, in the plural.
 */
bool check_memory(const request *r, double bytes, const char *format, ...) PRINTF_LIKE(3, 4);

memory_gauge request_memory(const request *r);

/* Those of its model. The request must outlive them. */
level_source request_levels(const request *r);

/* Where Newton's method starts: the guess, or else the mean of so many Dirichlet values with this
 * sum, or else a state of rest. */
const formula *first_guess(const request *r, double sum, double count);

#endif
