/* Curved tetrahedra. With barycentric coordinates l,
 *
 *     x(l) = sum of l_i corner_i + sum of B_a(l) bend_a,
 *
 * where the B_a are Bernstein's polynomials of one degree, in the order of its lattice. */
#ifndef SOLVER_TETRAHEDRON_H
#define SOLVER_TETRAHEDRON_H

#include "base/list.h"
#include "geometry/simplex.h"
#include "geometry/xyz.h"

enum { MAX_BEND_DEGREE = 8, MAX_BENDS = 165 };

typedef struct {
    const xyz *corners; /* of either hand */
    size_t degree;
    const xyz *bends; /* NULL if it is straight */
} tetrahedron;

/* The two corners of each edge, and the edge between two corners. */
static inline unsigned edge_corners(size_t edge)
{
    static const unsigned corners[MAX_EDGES] = {3, 5, 6, 9, 10, 12};
    return corners[edge];
}

static inline size_t edge_between(unsigned corners)
{
    size_t edge = 0;
    while (edge_corners(edge) != corners)
        edge++;
    return edge;
}

static inline size_t edge_end(size_t edge, size_t end)
{
    const unsigned corners = edge_corners(edge);
    return lowest_corner(end == 0 ? corners : corners & (corners - 1));
}

/* Each B_a, for a degree up to MAX_BEND_DEGREE. */
void bernstein_polynomials(size_t degree, const double coordinates[MAX_CORNERS], double *out);

/* Points, and slopes[j][k]: the derivative of coordinate k with respect to r, s or t. */
typedef struct {
    double *x[MAX_DIMENSION], *slopes[MAX_DIMENSION][MAX_DIMENSION];
} mapped_solid;

/* Maps points of a part, given by their own r, s and t. */
void tetrahedron_map(const tetrahedron *t, const simplex_part *part, size_t count,
                     const double *const place[MAX_DIMENSION], const mapped_solid *out);

/* The same for one point. The slopes may be NULL. */
xyz tetrahedron_point(const tetrahedron *t, const simplex_part *part,
                      const double coordinates[MAX_CORNERS], xyz slopes[MAX_DIMENSION]);

/* The gradient of a barycentric coordinate, from the slopes. */
xyz coordinate_gradient(const xyz slopes[MAX_DIMENSION], size_t corner);

/* The coordinates of a point, or of one nearby in the tetrahedron. Returns their distance, or
 * infinity if it is clearly more than `reach`. */
double tetrahedron_locate(const tetrahedron *t, xyz p, double reach,
                          double coordinates[MAX_CORNERS]);

/* A box that holds it. */
xyz_box tetrahedron_box(const tetrahedron *t);

/* The least Jacobian over the greatest, on a lattice. It is negative if the map folds. */
double tetrahedron_quality(const tetrahedron *t);

#endif
