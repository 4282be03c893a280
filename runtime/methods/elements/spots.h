/* Narrow features of a solid's data, such as a small hot spot, which every point of a coarse
 * element could miss. A feature that is narrow along one axis alone is crossed by many of those
 * points. */
#ifndef RUNTIME_ELEMENT_SPOTS_H
#define RUNTIME_ELEMENT_SPOTS_H

#include "geometry/mesh.h"
#include "methods/request.h"

/* The longest edge with which those that move are seen, wherever they go. */
bool size_for_moving_spots(const request *r, double *size);

/* Halves the leaves at the others, until they are seen. */
bool refine_at_spots(const request *r, mesh *m);

#endif
