/* The value of largest size in an expansion, between its points too. */
#ifndef SOLVER_ELEMENT_SUMMIT_H
#define SOLVER_ELEMENT_SUMMIT_H

#include <complex.h>

#include "space/elements/expansion.h"

/* Replaces *best by a larger value, if there is one. The function's parts are two snapshots, and
 * the second is NO_INDEX if it is real. */
solver_status raise_to_summit(const expansion *f, size_t real, size_t imaginary,
                              reference_set *references, double complex *best);

#endif
