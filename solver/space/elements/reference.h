/* The reference simplex's tables for each degree. */
#ifndef SOLVER_ELEMENT_REFERENCE_H
#define SOLVER_ELEMENT_REFERENCE_H

#include "space/elements/geometry.h"
#include "space/elements/tables.h"

typedef struct {
    size_t dimension, degree, count;
    shape_role roles[MAX_SHAPES];
    size_t corners[MAX_CORNERS]; /* the shape that belongs to each */
    size_t edge_points;          /* Gauss's, which a grid has along each direction */
    double edge_nodes[MAX_GRID_SIDE];
    double edge_weights[MAX_GRID_SIDE][MAX_GROUPS]; /* for reference_project_edge */
    collapsed_grid grids[GRIDS];
    basis_table tables[2][GRIDS]; /* by basis_kind; each is made when it is first asked for */

    /* A tetrahedron's, each made when it is first needed. */
    double *affine;       /* the matrices of each pair of a value or a derivative in r, s or t */
    double *side_inverse; /* the rows [M, inverse(M)], for the mass of a side's own shapes */
    double *from_modes;   /* the same, for the modes of the shapes */
} reference;

/* It starts as zeros, but for its dimension. */
typedef struct {
    size_t dimension;
    reference *degrees[MAX_ELEMENT_DEGREE + 1];
} reference_set;

/* Makes a table, with its grid, unless that is done. Not safe from several threads. */
solver_status references_need(reference_set *set, size_t degree, basis_kind kind, size_t grid);
void references_free(reference_set *set);

/* The modes of the polynomial nearest to values on the inner grid. Destroys the values. */
void reference_project(const reference *ref, double *values, double *modes);

/* The coefficients of P_order - P_(order - 2) on an edge, from order 2 and `stride` apart, for
 * values at its Gauss points and its ends. They are nearest in the norm of the derivative, which
 * keeps the ends exact and is as good as the best approximation. */
void reference_project_edge(const reference *ref, const double *values, const double ends[2],
                            size_t stride, double *out);

#endif
