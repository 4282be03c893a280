/* Pieces as a resolvent, whose A and B are the derivatives of F in y and in its rate. */
#ifndef SOLVER_INTERVAL_RESOLVENT_H
#define SOLVER_INTERVAL_RESOLVENT_H

#include "operator/resolvent.h"
#include "space/interval/pieces.h"

typedef struct {
    resolvent base;
    piece_operator *pieces;
    double typical[MOST_COMPONENTS], weights[MOST_COMPONENTS];
    double *zeros;
} piece_resolvent;

/* For the pieces as they stand. Free `zeros` whatever the status. */
solver_status piece_resolvent_init(piece_resolvent *op, piece_operator *pieces,
                                   bool wants_complex_shift);

/* The largest size of each component in a vector of so many parts. */
void piece_sizes(const piece_operator *op, size_t parts, const double *x, double *sizes);

#endif
