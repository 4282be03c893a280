/* Points of a plane domain where data are not smooth, as a cone, 1 / r or log r is not at its
 * centre. */
#ifndef RUNTIME_APEXES_H
#define RUNTIME_APEXES_H

#include "base/breaks.h"
#include "formula/formula.h"
#include "geometry/shape.h"

/* Those on the walls, or else those inside. Adds the x of each to the first list, and its y to the
 * second. */
solver_status find_apexes(formula_pool *pool, const formula *f, const shape *region, bool on_walls,
                          break_list places[2]);

#endif
