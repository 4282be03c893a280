/* A weak form, as functions at points. For each component's test function v the residual is
 *
 *     R(v) = integral of (r0 v + r1 dv/dx + r2 dv/dy) over the domain + integral of r0 v over the
 * walls,
 *
 * where each r depends on the place, the time and the jets of all components. */
#ifndef SOLVER_WEAK_FORM_H
#define SOLVER_WEAK_FORM_H

#include "base/base.h"

enum { MAX_COMPONENTS = 16 };

/* A component's jet. The first three are also what a test function has. */
enum { JET_VALUE, JET_X, JET_Y, JET_RATE, JET_ACCELERATION, JET_SIZE, TEST_SIZE = JET_RATE };

/* The arrays at points: coordinates, the normal on a wall, and one jet after another. */
enum {
    ARRAY_X,
    ARRAY_NORMAL = MAX_DIMENSION,
    ARRAY_JETS = 2 * MAX_DIMENSION,
    MAX_ARRAYS = ARRAY_JETS + MAX_COMPONENTS * JET_SIZE
};

/* Minus the derivative of r[row] with respect to jets[column]. */
typedef struct {
    size_t row, column;
} jacobian_entry;

typedef enum {
    RESULT_RESIDUAL,  /* TEST_SIZE arrays for each component */
    RESULT_JACOBIAN,  /* one for each entry */
    RESULT_DIRICHLET, /* one for each component */
    RESULT_KINDS
} result_kind;

/* The form in one material, or on one part of the boundary. */
typedef struct {
    unsigned dirichlet; /* a bit for each component whose value a wall gives */
    bool has_load;      /* the residual is not zero where the jets are */
    size_t entry_count;
    const jacobian_entry *entries;
    /* Safe to call from several threads. */
    solver_status (*evaluate)(const void *context, result_kind what, size_t count,
                              const double *const *arrays, double time, double *const *results);
    const void *context;
} integrand;

typedef struct {
    size_t components;
    size_t time_order;
    bool damped;                        /* some entry is in a rate, though the order is 2 */
    size_t most_entries;                /* of any integrand */
    const integrand *materials, *parts; /* by the mesh's numbers */
} weak_form;

#endif
