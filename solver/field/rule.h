/* A quadrature rule over a field's domain or its boundary, handed out a block of points at a time.
 */
#ifndef SOLVER_FIELD_RULE_H
#define SOLVER_FIELD_RULE_H

#include "base/breaks.h"
#include "geometry/shape.h"

typedef struct field field;

enum { MAX_RULE_QUANTITIES = 12 };

/* A derivative of a field at one of its times. */
typedef struct {
    const field *of;
    size_t snapshot;
    unsigned char orders[MAX_DIMENSION];
} field_quantity;

typedef struct {
    size_t count;
    const double *x[MAX_DIMENSION];
    const double *normal[MAX_DIMENSION]; /* outward, on a boundary */
    const double *values[MAX_RULE_QUANTITIES];
    const double *weights;
    double scale; /* multiplies the weights */
} rule_block;

typedef struct {
    const shape *domain;
    size_t parts; /* multiplies the usual count of points along each axis */
    /* Where the integrand may not be smooth, along each axis. The rule may add to these. */
    break_list *breaks[MAX_DIMENSION];
    const field *const *others; /* every field of the integrand */
    size_t other_count;
    field_quantity quantities[MAX_RULE_QUANTITIES]; /* of fields whose values it gives */
    size_t quantity_count;
    /* NULL for the domain. Otherwise whether a point of a wall counts; `axis` is one that the wall
     * is not parallel to. */
    solver_status (*selects)(void *context, const double point[MAX_DIMENSION], wall_label label,
                             size_t axis, bool *selected);
    solver_status (*visit)(void *context, const rule_block *block);
    void *context;
} rule_request;

#endif
