/* A constrained Delaunay triangulation, by Lawson's flips, inside one large triangle. */
#ifndef SOLVER_DELAUNAY_H
#define SOLVER_DELAUNAY_H

#include "base/list.h"
#include "geometry/plane/xy.h"

enum { FRAME_POINTS = 3 }; /* the first points are the large triangle's */

/* Side i runs from point i to point i + 1. */
typedef struct {
    size_t points[3];
    size_t neighbours[3];  /* or NO_INDEX */
    size_t constraints[3]; /* the caller's number for each side, or NO_INDEX */
    size_t tag;            /* the caller's; the parts of a facet inherit it */
} facet;

typedef struct {
    xy at;        /* scaled and rounded, so that the tests of orientation are exact */
    size_t facet; /* one that has it */
} delaunay_point;

typedef struct {
    xy centre;
    double scale;
    LIST_OF(delaunay_point) points;
    LIST_OF(facet) facets;
    size_list pending;
} delaunay;

/* For points in a box. Free it whatever the status. */
solver_status delaunay_init(delaunay *d, xy_box box);
void delaunay_free(delaunay *d);

/* Walks straight from a facet to the one that holds a point. If a constraint is in the way, it
 * returns NO_INDEX and sets *obstacle. */
size_t delaunay_find(const delaunay *d, size_t start, xy p, size_t *obstacle);

/* Adds a point in the facet that holds it. SOLVER_NO_MESH if it is there already, or lies on a
 * constraint. */
solver_status delaunay_insert(delaunay *d, size_t holder, xy p);

/* Makes two points a side. If that would cross a constraint or a point, the status is
 * SOLVER_NO_MESH, and *obstacle is that constraint or NO_INDEX. */
solver_status delaunay_constrain(delaunay *d, size_t from, size_t to, size_t number,
                                 size_t *obstacle);

/* Whether a point is inside the circle around a facet. */
bool delaunay_encircles(const delaunay *d, size_t index, xy p);

/* The side of a facet that it shares with a neighbour. */
static inline size_t facet_side(const facet *f, size_t neighbour)
{
    size_t side = 0;
    while (side < 2 && f->neighbours[side] != neighbour)
        side++;
    return side;
}

#endif
