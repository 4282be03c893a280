/* One run on a mesh, with what its error is relative to, and where that error seems to be. */
#ifndef RUNTIME_ELEMENT_STAGE_H
#define RUNTIME_ELEMENT_STAGE_H

#include "estimate/indicators.h"
#include "methods/elements/problem.h"

typedef struct {
    expansion answer;
    run_findings findings;
    message warnings;
    solution facts;

    /* After stage_judge. For each snapshot: */
    double *sizes;
    snapshot_measure *measures;
    bool *vanishes; /* it has been seen to shrink with the error, so it is taken to be zero */
    indicator *indicators; /* for each element */
    double largest;        /* of those, and of the steps' error */
    size_t worst;          /* the element that has it */
} stage;

/* Solves to this tolerance in all but space. `before` may be NULL. Free the stage whatever the
 * result. */
bool stage_run(mesh_problem *p, double tolerance, const stage *before, const solution *blank,
               stage *out);
void stage_release(stage *s);

/* Also sets the problem's floors. The indicators of `before`, if there is one, become relative to
 * the same sizes. */
solver_status stage_judge(mesh_problem *p, stage *s, stage *before);

error_measure stage_measure(mesh_problem *p, const stage *s);

/* The largest change that a multiplier of a free motion makes, relative to the component's size. */
double stage_imbalance(const mesh_problem *p, const stage *s);

#endif
