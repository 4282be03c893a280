/* From a request for eigenvalues to their modes: the choice of a finder, and the loop over its
 * grids. */
#ifndef RUNTIME_SPECTRUM_H
#define RUNTIME_SPECTRUM_H

#include "methods/finder.h"

/* A mode is a solution for each unknown. A complex mode of a real problem has a second list. */
typedef struct {
    double complex value;
    solution *parts[2];
} found_mode;

/* Fills one for each value that is asked for, unless the state is only checking. The values have no
 * imaginary parts if none has one that is more than its error. */
bool plan_spectrum(mode_request *q, found_mode *out);

#endif
