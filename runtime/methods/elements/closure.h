/* What a layout's system lacks until its mesh is known. */
#ifndef RUNTIME_ELEMENT_CLOSURE_H
#define RUNTIME_ELEMENT_CLOSURE_H

#include "estimate/corners.h"
#include "methods/elements/layout.h"

/* Finds the terms of each wall, the equations of integrals, and the free motions. It is an error if
 * the conditions do not suit the equations. */
bool close_system(const request *r, element_layout *layout);

/* It is an error if a plate has a corner at which its two equations of second order have another
 * solution than it has. */
bool check_plate_corners(const element_layout *layout, const corner *corners);

#endif
