/* A system of equations on an interval, of any order in x, as pointwise functions of its
 * components' derivatives. */
#ifndef SOLVER_INTERVAL_SYSTEM_H
#define SOLVER_INTERVAL_SYSTEM_H

#include "operator/levels.h"

enum { MOST_COMPONENTS = 96, HIGHEST_ORDER = 8 };

typedef struct {
    size_t component, space, time; /* the last two are orders */
    size_t in_y;                   /* how much of the order in space is along y */
} derivative_id;

/* A partial derivative of a function that is not zero everywhere. */
typedef struct {
    size_t row, input;
} slope_id;

typedef enum { EVALUATE_VALUES, EVALUATE_SLOPES } evaluation_kind;

typedef struct {
    size_t rows, input_count, slope_count;
    const derivative_id *inputs;
    const slope_id *slopes;
    /* The arrays are x, y, one that is not read, and then the inputs. There is a result for each
     * row, or for each slope. */
    solver_status (*evaluate)(const void *context, evaluation_kind kind, double time, size_t count,
                              const double *const *arrays, double *const *results);
    const void *context;
} pointwise_function;

typedef struct {
    pointwise_function function; /* with one row */
    double place;
} point_condition;

typedef struct {
    size_t order;      /* of its highest derivative in x, which may be 0 */
    size_t time_order; /* likewise */
    bool is_constant;  /* then its order is 1, and it has no equation */
    bool is_wanted;    /* the tolerance is on it; the others only serve the method */
    size_t equation;   /* that determines it */
    size_t partner;    /* that shares its scale, as the parts of a complex unknown do; or itself */
} component;

/* A term with a constant coefficient. */
typedef struct {
    size_t row;
    derivative_id of;
    double coefficient;
} constant_term;

typedef struct {
    double low, high;
    double y_low, y_high;   /* modes can take a rectangle too; these are equal on an interval */
    double start, duration; /* of the run, if it evolves */
    bool linear, fixed_jacobian;
    size_t size;
    component components[MOST_COMPONENTS];
    level_source levels;          /* of the wanted components that are not constants */
    pointwise_function equations; /* one for each component that is not a constant */

    /* For pieces: in the order of their places, and as many as the sum of the orders. */
    size_t condition_count;
    const point_condition *conditions;

    /* For modes: the terms that have been left out of `equations`. */
    size_t term_count;
    const constant_term *terms;
} interval_system;

static inline bool is_wanted_field(const component *c)
{
    return c->is_wanted && !c->is_constant;
}

static inline size_t system_time_order(const interval_system *system)
{
    size_t order = 0;
    for (size_t k = 0; k < system->size; k++)
        order = larger(order, system->components[k].time_order);
    return order;
}

#endif
