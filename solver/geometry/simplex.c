#include "geometry/simplex.h"

const simplex_part whole_simplex = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}};

void part_point(const simplex_part *part, const double own[MAX_CORNERS], double out[MAX_CORNERS])
{
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        out[k] = 0;
        for (size_t j = 0; j < MAX_CORNERS; j++)
            out[k] += own[j] * part->corners[j][k];
    }
}

simplex_part part_of_part(const simplex_part *outer, const simplex_part *inner)
{
    simplex_part part;
    for (size_t i = 0; i < MAX_CORNERS; i++)
        part_point(outer, inner->corners[i], part.corners[i]);
    return part;
}

void middle_of_corners(unsigned corners, double out[MAX_CORNERS])
{
    for (size_t k = 0; k < MAX_CORNERS; k++)
        out[k] = (corners >> k & 1) / (double)corner_count(corners);
}

unsigned part_support(const simplex_part *part, unsigned corners)
{
    unsigned support = 0;
    for (size_t i = 0; i < MAX_CORNERS; i++)
        for (size_t k = 0; corners >> i & 1 && k < MAX_CORNERS; k++)
            support |= (unsigned)(part->corners[i][k] != 0) << k;
    return support;
}

bool lattice_next(size_t dimension, lattice_point *p)
{
    for (size_t k = 1; k <= dimension; k++) {
        if (p->steps[0] > 0) {
            p->steps[0]--;
            p->steps[k]++;
            return true;
        }
        p->steps[0] = p->steps[k];
        p->steps[k] = 0;
    }
    return false;
}

void lattice_coordinates(const lattice_point *p, double out[MAX_CORNERS])
{
    const size_t n = p->steps[0] + p->steps[1] + p->steps[2] + p->steps[3];
    for (size_t k = 0; k < MAX_CORNERS; k++)
        out[k] = (double)p->steps[k] / (double)n;
}

const size_t axis_orders[6][MAX_DIMENSION] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                              {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};

/* The tetrahedron is the part n >= a >= b >= c >= 0 of a cube, and each piece a path along the axes
 * through one of the cube's cells. */
bool lattice_piece(size_t n, size_t number, lattice_point corners[MAX_CORNERS])
{
    const size_t cell = number / 6;
    size_t at[] = {cell % n, cell / n % n, cell / n / n};
    for (size_t k = 0; k < MAX_CORNERS; k++) {
        if (k > 0)
            at[axis_orders[number % 6][k - 1]]++;
        if (at[0] < at[1] || at[1] < at[2])
            return false;
        corners[k] = (lattice_point){{n - at[0], at[0] - at[1], at[1] - at[2], at[2]}};
    }
    return true;
}
