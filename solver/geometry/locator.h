/* Finding the element that holds a point, through a tree of boxes around a mesh's roots. */
#ifndef SOLVER_LOCATOR_H
#define SOLVER_LOCATOR_H

#include "geometry/mesh.h"

typedef struct {
    xyz_box box;
    size_t root; /* NO_INDEX unless it is a leaf of the tree */
    size_t next; /* the node after all those under this one */
} locator_node;

typedef struct {
    locator_node *nodes; /* release with free */
    size_t count;
    double slack; /* a point this far outside still counts */
} locator;

solver_status locator_init(locator *l, const mesh *m);

/* The leaf, or NO_INDEX, and the point's barycentric coordinates in it. */
size_t locator_find(const locator *l, const mesh *m, xyz p, double coordinates[MAX_CORNERS]);

#endif
