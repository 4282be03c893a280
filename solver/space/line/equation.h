/* Line operators as a discrete operator, whose solves are cycles of alternating-direction steps. */
#ifndef SOLVER_LINE_EQUATION_H
#define SOLVER_LINE_EQUATION_H

#include "operator/operator.h"
#include "space/line/precondition.h"

typedef struct {
    double time;
    double *source, *walls;
} line_data;

typedef struct {
    discrete_operator base;
    evolution evolution;
    int threads;
    preconditioner cycle;
    double shift;
    line_data slots[MOMENT_SLOTS];
    double *steady_source, *walls; /* the second is for moments with no slot */
} line_equation;

/* The cycles solve with `lines`, which are the system's own or cheaper ones like them. Free the
 * equation whatever the status. */
solver_status line_equation_init(line_equation *e, int threads, const evolution *of,
                                 line_operator *const *lines);
void line_equation_free(line_equation *e);

#endif
