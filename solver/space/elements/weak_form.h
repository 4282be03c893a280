/* A weak form, as functions at points. For each component's test function v the residual is
 *
 *     R(v) = integral of (r0 v + (r1, r2, r3) . grad v) over the domain + integral of r0 v over the
 * walls,
 *
 * where each r depends on the place, the time and the jets of all components. */
#ifndef SOLVER_WEAK_FORM_H
#define SOLVER_WEAK_FORM_H

#include "base/base.h"

enum { MAX_COMPONENTS = 16 };

/* A component's jet: the four slots that a test function has too, and then the same of its first
 * and second derivatives in time. */
enum {
    JET_VALUE,
    JET_X,
    JET_Y,
    JET_Z, /* which nothing reads in the plane */
    TEST_SIZE,
    JET_RATE = TEST_SIZE,
    JET_ACCELERATION = 2 * TEST_SIZE,
    JET_SIZE = 3 * TEST_SIZE
};

/* The arrays at points: coordinates, the normal on a wall, the least length that the cell resolves,
 * and one jet after another. That length is h / p inside, and h / p^2 across a wall. */
enum {
    ARRAY_X,
    ARRAY_NORMAL = MAX_DIMENSION,
    ARRAY_SPACING = 2 * MAX_DIMENSION,
    ARRAY_JETS,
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
    /* One more than the component whose test functions on this wall give up their equation for that
     * of a Dirichlet component, or 0. So a clamped plate can have both its conditions on w. */
    unsigned char heirs[MAX_COMPONENTS];
    bool has_load; /* the residual is not zero where the jets are */
    size_t entry_count;
    const jacobian_entry *entries;
    /* Safe to call from several threads. */
    solver_status (*evaluate)(const void *context, result_kind what, size_t count,
                              const double *const *arrays, double time, double *const *results);
    const void *context;
} integrand;

/* The functions that a component is made of. */
typedef enum {
    SPACE_FULL,
    SPACE_LOWERED, /* of one degree less, as a pressure must be */
    SPACE_UNIFORM, /* a constant */
    SPACE_NONE     /* it is not solved for */
} component_space;

/* A state that the derivative of the residual takes to zero, once the uniform components are left
 * out. Each component is a + b x + c y + d z. */
typedef struct {
    double terms[MAX_COMPONENTS][TEST_SIZE];
} free_motion;

typedef struct {
    size_t components;
    component_space spaces[MAX_COMPONENTS];
    size_t motion_count;
    const free_motion *motions;
    bool reads_spacing, reads_rate_gradients;
    bool gives_by_normal; /* some Dirichlet value depends on the normal */
    size_t time_order;
    bool damped;                        /* some entry is in a rate, though the order is 2 */
    size_t most_entries;                /* of any integrand */
    const integrand *materials, *parts; /* by the mesh's numbers */
} weak_form;

#endif
