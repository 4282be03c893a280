/* The reference triangle's tables for each degree, and an element's geometry on their grids. */
#ifndef SOLVER_ELEMENT_REFERENCE_H
#define SOLVER_ELEMENT_REFERENCE_H

#include "geometry/plane/mesh.h"
#include "space/elements/tables.h"

/* The grids: one on each side, and these. */
enum { GRID_INSIDE = 3, GRID_CLOSED, GRIDS };

typedef struct {
    size_t degree, count;
    shape_role roles[MAX_SHAPES];
    double side_weights[MAX_GRID_SIDE][MAX_GROUPS]; /* for reference_project_side */
    collapsed_grid grids[GRIDS];
    basis_table tables[2][GRIDS]; /* by basis_kind; each is made when it is first asked for */
} reference;

/* It starts as zeros. */
typedef struct {
    reference *degrees[MAX_ELEMENT_DEGREE + 1];
} reference_set;

/* Makes a table, with its grid, unless that is done. Not safe from several threads. */
solver_status references_need(reference_set *set, size_t degree, basis_kind kind, size_t grid);
void references_free(reference_set *set);

/* The modes of the polynomial nearest to values on the inner grid. Destroys the values. */
void reference_project(const reference *ref, double *values, double *modes);

/* The coefficients of a side's functions, from order 2 and `stride` apart, for values at its Gauss
 * points and its ends. They are nearest in the norm of the derivative, which keeps the ends exact
 * and is as good as the best approximation. */
void reference_project_side(const reference *ref, const double *values, const double ends[2],
                            size_t stride, double *out);

typedef struct {
    size_t count;
    double x[2][MAX_GRID_POINTS];
    double weights[MAX_GRID_POINTS];         /* of area, or of length on a side */
    double gradients[2][2][MAX_GRID_POINTS]; /* of a and of s */
    double normal[2][MAX_GRID_SIDE];         /* on a side */
} element_geometry;

/* On the inner grid, or a side's. */
void geometry_of(const mesh *m, const element *e, const reference *ref, size_t grid,
                 element_geometry *out);

/* Turns derivatives in a and s into those in x and y, in place. */
void geometry_gradient(const element_geometry *g, double *first, double *second);

#endif
