#ifndef SOLVER_PART_H
#define SOLVER_PART_H

#include "geometry/locator.h"

struct solid_part {
    mesh mesh;
    locator locator;
};

/* Takes over the mesh. Free the shape whatever the status. */
solver_status shape_part(mesh *m, shape *out);

#endif
