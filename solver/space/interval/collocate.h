/* The residual and the Jacobian of a piece_operator, and the scales that they imply. */
#ifndef SOLVER_INTERVAL_COLLOCATE_H
#define SOLVER_INTERVAL_COLLOCATE_H

#include "space/interval/pieces.h"

solver_status pieces_residual(implicit_operator *base, double time, motion at, double *out);
solver_status pieces_linearise(implicit_operator *base, double time, motion at);
solver_status pieces_soften_start(implicit_operator *base, double time, double delay,
                                  const double *state);

#endif
