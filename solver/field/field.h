/* A computed function of space at one or more times. Its users need not know its grid. */
#ifndef SOLVER_FIELD_H
#define SOLVER_FIELD_H

#include "base/archive.h"
#include "base/breaks.h"
#include "field/cells.h"
#include "field/rule.h"

struct field {
    const char *kind; /* its name in an archive */
    size_t dimension;
    size_t unknowns;  /* that were solved for */
    size_t elements;  /* of a mesh; 0 on a grid */
    size_t bytes;     /* that it holds */
    size_t max_order; /* the highest total order of derivative that it can give */
    const double *breaks[MAX_DIMENSION]; /* inside it, where derivatives along each axis may jump */
    size_t break_count[MAX_DIMENSION];

    point_set samples; /* its grid points and boundary points */

    /* A partial derivative at a point, which is NaN outside the closed domain. Safe to call from
     * several threads. */
    solver_status (*evaluate)(const field *f, size_t snapshot,
                              const unsigned char orders[MAX_DIMENSION],
                              const double point[MAX_DIMENSION], double *value);
    /* The values at the samples, for a field that keeps them. May be NULL. */
    double *(*stored)(const field *f, size_t snapshot);
    /* The distance between samples near a point, along an axis. */
    double (*resolution)(const field *f, const double point[MAX_DIMENSION], size_t axis);
    /* Visits the points of a quadrature rule that suits it. */
    solver_status (*integrate)(const field *f, const rule_request *how);
    /* Small cells on which it is nearly linear. Free *out whatever the status. */
    solver_status (*tessellate)(const field *f, const section *of, const solver_context *solver,
                                cell_mesh *out);
    /* The count of rising places along an axis at which a raster resolves it. Writes them, unless
     * `x` is NULL. */
    size_t (*planes)(const field *f, size_t axis, double *x);
    /* Whether its rule gives the quantities of a field, such as itself. May be NULL. */
    bool (*gives_values_of)(const field *f, const field *other);
    /* For grid_rule.h, and otherwise NULL: the count of cells along an axis in which the field is
     * smooth. Writes their low edges, unless `edges` is NULL, and the Gauss points that each needs.
     */
    size_t (*cells)(const field *f, size_t axis, double *edges, size_t *points);
    /* A line all the way round each of its elements, which starts at a point whose third coordinate
     * is 1. Of a solid, the edges on its walls, as pairs of points. NULL for a field on a grid. */
    solver_status (*draw)(const field *f, point_list *out);
    /* Triangles that cover a solid's walls, anticlockwise from outside. They need not conform. May
     * be NULL. Free *out whatever the status. */
    solver_status (*skin)(const field *f, cell_mesh *out);
    /* The same field with one refinement fewer, which must not outlive this. May be NULL. Free *out
     * whatever the status. */
    solver_status (*coarsen)(const field *f, field **out);
    /* Puts all that its kind's field_restorer needs, but the samples' places and stored values. */
    solver_status (*store)(const field *f, const archive *to);
    void (*destroy)(field *f);
};

/* Makes a field with zeros for its stored values, given its samples. Free *out whatever the status.
 */
typedef solver_status field_restorer(const archive *from, const shape *domain, number_table samples,
                                     size_t snapshots, field **out);

typedef struct {
    const char *name;   /* in an archive */
    int format_version; /* the first that has it */
    field_restorer *restore;
} field_kind;

static inline void field_free(field *f)
{
    if (f)
        f->destroy(f);
}

#endif
