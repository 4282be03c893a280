/* What a system's symbol says of it, with its coefficients frozen at a point: the solutions
 * exp(s t + kappa x). */
#ifndef SOLVER_INTERVAL_SYMBOL_H
#define SOLVER_INTERVAL_SYMBOL_H

#include "space/interval/system.h"

enum { MOST_FROZEN_UNKNOWNS = 16 };

typedef struct {
    size_t size, count;
    const constant_term *terms;
    double length, duration; /* of the problem */
} frozen_system;

/* Whether short waves grow without bound as they get shorter. */
solver_status symbol_is_ill_posed(const frozen_system *system, bool *out);

/* At high frequencies, the counts of solutions that die out toward the high end and toward the low
 * one. Each takes a condition at the end where it starts. Both are 0 if the system is degenerate.
 */
solver_status symbol_count_conditions(const frozen_system *system, size_t counts[2]);

#endif
