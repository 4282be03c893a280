/* Whether a problem in 2D or 3D is well posed, from its coefficients frozen at a few places. Those
 * that depend on the solution are taken from the initial state, or else the place is passed over.
 */
#ifndef RUNTIME_SYSTEM_POSED_H
#define RUNTIME_SYSTEM_POSED_H

#include "model/system/system.h"

/* It is an error if short waves grow without bound, in some direction. */
bool check_growth(fcs_state *state, const model *m, double duration);

/* It is an error if the second derivatives of the diffusive components vanish on some plane wave.
 */
bool check_ellipticity(const pde_system *s);

#endif
