/* Meeting a tolerance, by runs that are finer and finer. */
#ifndef RUNTIME_REFINE_H
#define RUNTIME_REFINE_H

#include "estimate/convergence.h"
#include "plan/plan.h"

typedef struct {
    size_t level;           /* the runs before this one */
    double fineness;        /* along each axis, relative to the first run */
    const solution *before; /* the run before, if there is one, */
    double change;          /* and how it differed from the one before it */
    bool last;              /* the run says that it can be no finer */
    bool coarse;            /* it failed, perhaps for want of points */
    double sure_order;      /* as the run reports it; see run_record */
    size_t blow_ups; /* of nonlinear runs so far, each of which calls for more careful steps */
} grade;

typedef struct {
    /* May change the fineness to what it reached. Sets out->work. */
    bool (*run)(const request *r, void *context, grade *at, solution *out);
    void *context;
    convergence_traits traits;
    bool tightens; /* each run gets a smaller tolerance, so that comparing them shows that error too
                    */
} refinement;

/* Leaves the finest run in `out`, with its error, and warns if that is above the tolerance. */
bool refine_to_tolerance(const request *r, const refinement *how, solution *out);

/* The same where all the runs take one fixed step, whose error they cannot show. `halved` repeats
 * the latest run with half that step. There is no use in a grid much better than the step. */
bool refine_with_fixed_step(const request *r, const refinement *how,
                            bool (*halved)(const request *trial, void *context, solution *out),
                            solution *out);

#endif
