#ifndef SOLVER_ELEMENT_TRANSFER_H
#define SOLVER_ELEMENT_TRANSFER_H

#include "space/elements/expansion.h"
#include "space/elements/space.h"

/* Interpolates a continuous expansion on an earlier stage of the space's
 * mesh, which has a snapshot for each component. It is exact where no degree has fallen. */
solver_status space_from_expansion(const element_space *s, const expansion *f, double *out);

#endif
