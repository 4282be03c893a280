/* Better normal derivatives on Dirichlet walls. The rows of the residual that those walls drop are
 * the moments of the true flux, with an error that is about the square of the gradient's (Douglas,
 * Dupont and Wheeler, "A Galerkin procedure for approximating the flux on the boundary"). Each cell
 * on such a wall gets a small function that vanishes there, and whose slope makes up the low
 * moments. So a drag or a heat flow that is integrated from the field has that accuracy too. */
#ifndef SOLVER_ELEMENT_WALL_FLUX_H
#define SOLVER_ELEMENT_WALL_FLUX_H

#include "space/elements/expansion.h"
#include "space/elements/system.h"

/* Adds them to one of each component's snapshots. The state must satisfy the equations. */
solver_status recover_wall_fluxes(element_system *s, double time, element_state state,
                                  size_t snapshot, expansion *answer);

/* Adds such functions to the solution, but for those that are larger than each component's limit.
 */
solver_status add_small_corrections(expansion *answer, const expansion *corrections,
                                    reference_set *references, const double *limits);

#endif
