/* The discrete operator: an equation M(t, u) du/dt = F(t, u) on a vector of unknowns, with F = 0
 * when it is steady. It is all that Newton's method, the linear iteration and the deferred
 * corrections know of a discretisation. A row of M may be zero, for a Dirichlet condition.
 *
 * J is the Jacobian of F. A failure that a finer grid or a shorter step might cure has the status
 * SOLVER_SINGULAR, SOLVER_UNSTABLE or SOLVER_NOT_CONVERGED. */
#ifndef SOLVER_OPERATOR_H
#define SOLVER_OPERATOR_H

#include <stdint.h>

#include "base/team.h"

/* How near `solve` comes to the inverse of shift M - J. */
typedef enum {
    SOLVE_DIRECT,     /* to rounding */
    SOLVE_NEAR_EXACT, /* so near that a Krylov iteration around it gains nothing */
    SOLVE_CYCLE,      /* to about a digit */
    SOLVE_ROUGH_CYCLE /* to less */
} solve_quality;

/* A time at which F is wanted. The operator may keep the data of each numbered slot, for as long as
 * it is asked for the same time there. */
enum { MOMENT_SLOTS = 17 };
#define NO_SLOT SIZE_MAX

typedef struct {
    double time;
    size_t slot;
} moment;

typedef struct discrete_operator discrete_operator;
struct discrete_operator {
    size_t size;       /* of this rank's part of a vector */
    double total_size; /* on all ranks */
    team *team;        /* may be NULL */
    solve_quality quality;
    bool keeps_factors;      /* of several shifts, so a shift that comes again costs nothing */
    double slowest, fastest; /* rough bounds on the decay rates of its modes, once J is set */

    /* out = F(t, u) - M rate. The rate is NULL for zero, and always so where M is the identity.
     * The result need not be finite. */
    solver_status (*residual)(discrete_operator *op, moment at, const double *u, const double *rate,
                              double *out);
    /* Sets J and M to those at a state. NULL if they are constant. */
    solver_status (*linearise)(discrete_operator *op, double time, const double *u);
    /* y = (shift M - J) x. */
    solver_status (*apply)(discrete_operator *op, double shift, const double *x, double *y);
    /* y = M x. NULL for the identity. */
    solver_status (*apply_mass)(discrete_operator *op, const double *x, double *y);

    /* Sets up shift M - J, for the solves that follow. Factors are reused where they can be. */
    solver_status (*factor)(discrete_operator *op, double shift);
    /* x = inverse(shift M - J) b, as nearly as `quality` says. The arrays differ. */
    solver_status (*solve)(discrete_operator *op, const double *b, double *x);

    /* An implicit Euler step of a linear problem, one axis at a time, in place. With no moment it
     * leaves out the data. NULL unless F is a sum of operators along the axes. */
    solver_status (*split_step)(discrete_operator *op, const moment *at, double step, double *u);
};

static inline moment just_once(double time)
{
    return (moment){.time = time, .slot = NO_SLOT};
}

/* The largest magnitude in a vector, or infinity if any entry is not finite. */
static inline double operator_norm(const discrete_operator *op, const double *x)
{
    return team_largest(op->team, op->size, x);
}

#endif
