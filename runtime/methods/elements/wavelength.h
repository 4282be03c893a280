#ifndef RUNTIME_ELEMENT_WAVELENGTH_H
#define RUNTIME_ELEMENT_WAVELENGTH_H

#include "methods/request.h"
#include "model/system/system.h"

/* A wave takes its initial data everywhere, so it wants an even mesh. This is the size of element
 * that meets the tolerance at a degree; infinite if the data show no wavelength, or if nothing
 * carries them. */
bool size_for_wave(const request *r, const pde_system *s, double degree, double *size);

#endif
