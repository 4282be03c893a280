/* Polynomials on the tetrahedron, in the collapsed coordinates (u, v, t) of the unit cube, for
 * which r = u (1 - v) (1 - t) and s = v (1 - t).
 *
 * They are built in three levels, from a point to a segment, a triangle and the tetrahedron. Each
 * level adds a corner, whose coordinate is w. A function there is one of the level below, its base,
 * times a lift: for a base of degree d that is (1 - w)^d times a polynomial in w, whose degree is
 * the rise. So a side or an edge has the same functions in any tetrahedron that lists its corners
 * in the same order. */
#ifndef SOLVER_SOLID_BASIS_H
#define SOLVER_SOLID_BASIS_H

#include "space/elements/basis.h"

typedef struct {
    unsigned short base, rise, order;
    unsigned short corners, place; /* as in a shape_role */
} lifted_function;

/* The lower levels are in rising order, and start with the constant. The top one is by rise, so
 * that each rise has a run of consecutive bases. */
typedef struct {
    basis_kind kind;
    size_t degree, counts[MAX_DIMENSION];
    lifted_function levels[MAX_DIMENSION][MAX_SHAPES];
} solid_basis;

void solid_basis_init(basis_kind kind, size_t degree, solid_basis *out);
void solid_shape_roles(size_t degree, shape_role *roles);

/* The lift of each function of a level, and its derivative. */
void solid_lifts(const solid_basis *b, size_t level, double w, double *values, double *slopes);

void solid_recurrences_init(mode_recurrences *out);
double solid_modes_sum(const mode_recurrences *recurrences, size_t degree, const double *modes,
                       const double coordinates[MAX_CORNERS]);

#endif
