/* The one loop that decides which runs a method makes, and what their error is. */
#ifndef RUNTIME_DRIVER_H
#define RUNTIME_DRIVER_H

#include "methods/method.h"

/* Leaves the finest run in `out`, with its error if that is known, and warns if it is too large. */
bool drive(const request *r, const method *m, solution *out);

#endif
