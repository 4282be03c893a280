/* A discretisation as eigen sees it: an operator on a grid, which it refines for the modes. The
 * loop over grids is in plan/spectrum.c. */
#ifndef RUNTIME_FINDER_H
#define RUNTIME_FINDER_H

#include <math.h>

#include "methods/request.h"
#include "model/eigenproblem.h"
#include "steady/eigenpairs.h"

typedef struct {
    request request; /* whose model is the eigenproblem's */
    const eigenproblem *problem;
    size_t count;
    double complex target; /* as a value of mu */
} mode_request;

/* Errors of values are relative to the largest value. */
typedef struct {
    double change;       /* from the grid before, or infinity */
    double unsettled;    /* the same, or the sum of the changes to come if they fall slowly */
    double error;        /* 1 if it is not known */
    double *mode_errors; /* what the grid leaves in each mode, relative to its size */
} mode_verdict;

typedef struct {
    const builtin *scheme;
    unsigned dimensions; /* a bit for each in which it is tried without being named */
    bool shares_ranks;   /* its operator does, while each rank has every vector whole */
    bool (*accepts)(const mode_request *q, refusal *why);

    /* The callbacks below share a context of this size, which starts as zeros. */
    size_t context_size;
    /* Lays out the first grid. */
    bool (*start)(const mode_request *q, void *context, bool *is_fixed);
    /* On the grid as it stands. Sets the facts' method. */
    bool (*open)(const mode_request *q, void *context, resolvent **out, solution *facts);
    /* Explains a failure of the operator, if it can do better than the status does. May be NULL. */
    bool (*check)(void *context, solver_status status);
    /* Sets the errors, given the change. There may be fewer modes than were asked for. */
    bool (*judge)(const mode_request *q, void *context, const eigenpairs *found,
                  mode_verdict *verdict);
    /* For the modes that were judged last. If it does not refine, the operator stays open. */
    bool (*refine)(const mode_request *q, void *context, const eigenpairs *found,
                   bool *has_refined);
    /* Makes a field for each unknown, from one column of a mode. */
    bool (*keep)(const mode_request *q, void *context, const double *column, solution *out);
    /* A mode's value of largest size, faster than its fields can give it. May be NULL. */
    bool (*summit)(const mode_request *q, void *context, const eigenpairs *found, size_t k,
                   double complex *out);
    void (*release)(void *context);
} mode_finder;

/* How far the first shift stands from the target. It is no simple fraction of the problem's unit,
 * as a value might be. */
static inline double first_offset(const mode_request *q)
{
    const double units = 0.73;
    return units * q->problem->unit;
}

/* The count of half waves across the domain that the target stands for. It is only a guess, as it
 * leaves out the lower terms, and so it has a limit. */
static inline double half_waves_at_target(const mode_request *q)
{
    const double most = 200 / pow((double)q->request.model->dimension, 2);
    const double units = fmax(-creal(q->target), 0) / q->problem->unit;
    return q->problem->order > 0 ? fmin(pow(units, 1 / q->problem->order) / M_PI, most) : 0;
}

#endif
