/* An equation of fourth order in w, as two of second order in w and m = lap(w) (Ciarlet and
 * Raviart, "A mixed finite element method for the biharmonic equation"). */
#ifndef RUNTIME_SYSTEM_PLATES_H
#define RUNTIME_SYSTEM_PLATES_H

#include "model/system/system.h"

/* Second derivatives that are not a Laplacian stay in the conditions. */
bool split_plates(pde_system *s, refusal *why);

/* Removes those of one unknown, on a wall of constant curvature where it is constant. */
bool remove_hessian(const pde_system *s, size_t unknown, double curvature, const probe *p,
                    const formula **condition, bool *is_exact);

#endif
