/* Equations in the implicit form F(t, y, y', y'') = 0, on a grid that can adapt. Any of them may
 * have no derivative in time. A state and a residual have the same size. */
#ifndef SOLVER_OPERATOR_IMPLICIT_H
#define SOLVER_OPERATOR_IMPLICIT_H

#include <complex.h>

#include "base/base.h"

enum { TIME_JET = 3, FACTOR_SLOTS = 4 };

/* A state and its derivatives in time. A derivative is NULL for zero. */
typedef struct {
    const double *of[TIME_JET];
} motion;

/* Vectors of the operator's size, one after another, from state_block_new. */
typedef struct {
    size_t count;
    double *values;
} state_block;

typedef enum {
    REGRID_NOTHING,   /* from an accepted state: only find the roughness */
    REGRID_IF_NEEDED, /* refine, if the tolerance is missed anywhere */
    REGRID_AHEAD, /* from an accepted state: refine early, and coarsen where there is much to spare
                   */
    REGRID_ALL    /* refine everywhere, for a comparison */
} regrid_goal;

typedef struct {
    regrid_goal goal;
    double tolerance;
    const double *judged; /* the state that the grid must resolve */
    state_block *carried; /* is replaced by the same functions on the new grid */
} regrid_request;

static inline bool is_accepted(const regrid_request *how)
{
    return how->goal == REGRID_NOTHING || how->goal == REGRID_AHEAD;
}

typedef enum { ALL_UNKNOWNS, EVOLVING_UNKNOWNS } norm_scope;

typedef struct implicit_operator implicit_operator;
struct implicit_operator {
    size_t size;
    size_t time_order;
    bool linear;           /* in y and its derivatives, */
    bool fixed_jacobian;   /* with coefficients that do not depend on t */
    bool has_dear_factors; /* worth many solves, so they are kept from step to step */
    double work;           /* so far, in seconds of a nominal machine */

    /* The relative error that the latest regrid found in the judged state, and its place. */
    double roughness, roughest_place;

    /* The result need not be finite. */
    solver_status (*residual)(implicit_operator *op, double time, motion at, double *out);
    /* Sets J_k to the derivative of F in the kth derivative of y. */
    solver_status (*linearise)(implicit_operator *op, double time, motion at);
    /* Keeps the factors of J_0 + shift J_1 + shift^2 J_2 in a slot, until J or the grid changes. */
    solver_status (*factor)(implicit_operator *op, size_t slot, double complex shift);
    /* In place. With a real shift there is no imaginary part, and that is NULL. */
    void (*solve)(implicit_operator *op, size_t slot, double *real, double *imaginary);

    /* Sets the scale of each unknown from so many states, one after another. */
    void (*measure)(implicit_operator *op, size_t count, const double *states);
    /* The largest change in any unknown, relative to its scale. Infinite if it is not finite. */
    double (*norm)(const implicit_operator *op, const double *change, norm_scope among);
    /* Whether any point leaps a band of levels from one of so many states to the next. */
    solver_status (*finds_leap)(implicit_operator *op, size_t count, const double *states,
                                bool *leapt);
    /* It is SOLVER_TOO_LARGE if the grid outgrows its limit. */
    solver_status (*regrid)(implicit_operator *op, const regrid_request *how, bool *changed);

    /* Where a state disagrees with the values that the conditions give it from this time on, the
     * difference decays with this time constant, and does not jump. May be NULL. */
    solver_status (*soften_start)(implicit_operator *op, double time, double delay,
                                  const double *state);
};

/* Zeros. Release the values with free. */
solver_status state_block_new(size_t count, size_t size, state_block *out);

#endif
