/* Coefficients inside a derivative, which a cut grid needs to be smooth. */
#ifndef RUNTIME_FLUXES_H
#define RUNTIME_FLUXES_H

#include "geometry/grid.h"
#include "methods/request.h"

/* Refuses a coefficient that jumps inside a flux, and warns of one that the grid cannot follow. */
bool check_fluxes(const request *r, const linear_form *form, const cut_grid *grid);

#endif
