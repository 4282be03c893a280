/* Rough solves of (sigma - A) d = r for a whole system.
 *
 * A cycle on the system's own lines serves where they dissipate. Otherwise they treat only the
 * stiff modes, before and after a solve of low order that treats the rest. */
#ifndef SOLVER_ADI_PRECONDITION_H
#define SOLVER_ADI_PRECONDITION_H

#include "space/line/cycle.h"

/* Solves -A d = r to low order, in place. */
typedef struct {
    solver_status (*solve)(void *context, double *r_then_d);
    void *context;
} direct_solve;

typedef struct {
    const line_system *system;
    adi_cycle own, coarse;
    direct_solve direct; /* in place of the system's coarse lines, if it has a `solve` */
    double *residual, *change;
} preconditioner;

/* `lines` are the system's, or cheaper ones like them. Free it whatever the status. */
solver_status preconditioner_init(preconditioner *p, int threads, const line_system *system,
                                  line_operator *const *lines);
void preconditioner_free(preconditioner *p);

/* Call it before the operators change. */
void preconditioner_forget(preconditioner *p);

solver_status precondition(preconditioner *p, double sigma, const double *r, double *d);

#endif
