/* What triangles and tetrahedra have in common. A point of one has the barycentric coordinates
 * (1 - r - s - t, r, s, t), and in a triangle t is 0. */
#ifndef SOLVER_SIMPLEX_H
#define SOLVER_SIMPLEX_H

#include "base/base.h"

enum { MAX_CORNERS = MAX_DIMENSION + 1, MAX_EDGES = 6 };

/* A part of a simplex, by the barycentric coordinates of its corners. Small ones are kept to full
 * relative precision, so a part at a corner can be far smaller than rounding error in x. */
typedef struct {
    double corners[MAX_CORNERS][MAX_CORNERS];
} simplex_part;

extern const simplex_part whole_simplex;

/* A part of a part, as a part of the whole. */
simplex_part part_of_part(const simplex_part *outer, const simplex_part *inner);

/* A part's point, in the coordinates of the whole. */
void part_point(const simplex_part *part, const double own[MAX_CORNERS], double out[MAX_CORNERS]);

/* A set of corners has a bit for each. */
static inline size_t corner_count(unsigned corners)
{
    return (size_t)__builtin_popcount(corners);
}

static inline size_t lowest_corner(unsigned corners)
{
    return (size_t)__builtin_ctz(corners);
}

/* In a triangle, side i runs from corner i to the next. In a tetrahedron it lacks corner i. */
static inline size_t corner_opposite(size_t dimension, size_t side)
{
    return dimension == 2 ? (side + 2) % 3 : side;
}

static inline unsigned all_corners(size_t dimension)
{
    return (2U << dimension) - 1;
}

static inline unsigned side_corners(size_t dimension, size_t side)
{
    return all_corners(dimension) ^ 1U << corner_opposite(dimension, side);
}

/* The side of a triangle that has two corners. */
static inline size_t side_between(unsigned corners)
{
    return (lowest_corner(all_corners(2) ^ corners) + 1) % 3;
}

/* The coordinates of the point in the middle of some corners. */
void middle_of_corners(unsigned corners, double out[MAX_CORNERS]);

/* The corners of the whole that some corners of a part lie between. */
unsigned part_support(const simplex_part *part, unsigned corners);

/* The count of polynomials up to a degree, and so of the points of a lattice that divides each edge
 * into so many steps. */
static inline size_t polynomial_count(size_t dimension, size_t degree)
{
    const size_t in_plane = (degree + 1) * (degree + 2) / 2;
    return dimension == 2 ? in_plane : in_plane * (degree + 3) / 3;
}

/* A point of that lattice, with its coordinates in steps. The first is {{n}}. */
typedef struct {
    size_t steps[MAX_CORNERS];
} lattice_point;

/* Moves on, with r fastest and t slowest. False after the last point. */
bool lattice_next(size_t dimension, lattice_point *p);
void lattice_coordinates(const lattice_point *p, double out[MAX_CORNERS]);

/* A tetrahedron's lattice divides it into n^3 equal ones (Freudenthal). They are some of those with
 * numbers below the bound, and for the others this is false. */
bool lattice_piece(size_t n, size_t number, lattice_point corners[MAX_CORNERS]);

static inline size_t lattice_piece_bound(size_t n)
{
    return 6 * n * n * n;
}

/* The six orders of the three axes. */
extern const size_t axis_orders[6][MAX_DIMENSION];

#endif
